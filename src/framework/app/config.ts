import { basename, join, resolve } from 'node:path'
import type { RequestHandler } from 'express'
import { IANAZone } from 'luxon'
import type { ApiSettings } from '../http/api-routes.js'
import type { Limits } from '../http/body.js'
import type { CspSources } from '../http/security-headers.js'
import { readTag } from '../i18n/tags.js'
import type { Timeouts } from '../support/deadline.js'
import { checkKeys, suggest, UsageError } from '../support/errors.js'
import { readPackageJson } from './package-json.js'
import { orderPlugins, type Plugin } from './plugin.js'

const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'] as const

/** The default export of `jifty.config.ts`. Environment variables outrank it. */
export interface Config {
  /** The title of pages that have none. By default the name in package.json. */
  name?: string
  /** The language that your source is written in, and the locale for numbers unless the user has one. `en` by default. */
  lang?: string
  /** What the site is translated into, such as `['en', 'de']`. The first is for those who ask for none of them. */
  languages?: string[]
  /** Puts the language at the start of each page's path, as in `/de/about`. */
  languagePrefix?: boolean
  /** The zone for times unless the user has one. `UTC` by default. */
  timeZone?: string
  /** The site's public origin, such as `https://example.com`. */
  origin?: string
  /** Other origins that may post here, and that the Redirect action may lead to. */
  trustedOrigins?: string[]
  /** Your JSON routes, and CORS for them. */
  api?: Partial<ApiSettings>
  /** Signs forms, regions and links. By default one is made and kept in the data folder. */
  secret?: string
  /** A `postgres://` URL, or `sqlite:` and a file. By default `app.db` in the data folder. */
  database?: string
  /** The most connections that a process opens to PostgreSQL. 10 by default; `max` in its URL outranks it. */
  poolSize?: number
  /** How long to wait for the database and the stores. Past a deadline the work is undone, and the visitor gets a 503. */
  timeouts?: Partial<Timeouts>
  /** Days for which a session may idle. 14 by default. */
  sessionDays?: number
  /** How often sockets are checked for life. Keep it below any proxy's idle limit. 25 by default. */
  heartbeatSeconds?: number
  limits?: Partial<Limits>
  /** The path to serve the app under, such as `/app`. */
  base?: string
  /** Which proxies' `X-Forwarded-*` headers to believe: a number of hops, or addresses such as `loopback`. */
  trustProxy?: number | string
  /** Sources to add to the Content-Security-Policy, or `false` to send none. */
  csp?: CspSources | false
  /** `info` logs every request. */
  logLevel?: (typeof LOG_LEVELS)[number]
  /** A query that takes this many milliseconds is logged as a warning. 500 by default; 0 logs none. */
  slowQueryMs?: number
  /** Express middleware, which runs ahead of everything else. */
  middleware?: RequestHandler[]
  plugins?: Plugin[]
  /** The folder for the app's data. `var` by default. */
  varDir?: string
  static?: {
    /** Seconds for which browsers may reuse a file from `public/` without asking. 0 by default. */
    maxAge?: number
    /** Runs the `before` and `after` rules for static files too. */
    throughRules?: boolean
    /** Memory for plain and compressed copies. 32 MB by default. */
    cacheBytes?: number
    /** Days for which a replaced build's CSS, scripts and images stay available. 30 by default. */
    keepBuildsDays?: number
  }
  stores?: {
    /** `disk`, `memory`, or a `redis://` or `memcache://` URL. By default `REDIS_URL` if that is set, else `disk`. */
    cas?: string
    /** `database`, or a `redis://` URL. */
    bus?: string
    /** For attachments: `disk`, or an `s3://` URL. */
    files?: string
  }
  jobs?: {
    /** `false` leaves jobs and mail to `jifty work`. */
    inServer?: boolean
    /** The most that one process runs at once. 10 by default. */
    concurrency?: number
    /** How soon a job is taken up again once its worker has gone silent. 30 by default. */
    leaseSeconds?: number
    /** How long one that is done stays listed. 24 by default. */
    keepHours?: number
  }
  mail?: {
    /** An `smtp://` or `smtps://` URL. Without one, mail goes to the outbox in the data folder. */
    url?: string
    /** By default the site's name, and `no-reply@` at its origin. */
    from?: string
  }
}

/** Gives `jifty.config.ts` its types. */
export function defineConfig(config: Config): Config {
  return config
}

type Sections = 'static' | 'stores' | 'limits' | 'mail' | 'timeouts' | 'api' | 'jobs'
export type Settings = Required<Omit<Config, Sections>> & { [Name in Sections]: Required<NonNullable<Config[Name]>> }

const FILE = 'jifty.config.ts'

function packageName(root: string): string {
  try {
    return readPackageJson(root).name ?? basename(root)
  } catch {
    return basename(root)
  }
}

function defaults(root: string): Settings {
  return {
    name: packageName(root),
    lang: 'en',
    languages: [],
    languagePrefix: false,
    timeZone: 'UTC',
    origin: '',
    trustedOrigins: [],
    api: { paths: [], origins: [], credentials: false, formatError: (problem) => problem },
    secret: '',
    database: '',
    poolSize: 0,
    timeouts: { querySeconds: 30, transactionSeconds: 30, lockSeconds: 30, connectSeconds: 10, storeSeconds: 5 },
    sessionDays: 14,
    heartbeatSeconds: 25,
    limits: { bodyBytes: 2 ** 20, fields: 1000, depth: 20, uploadBytes: 20 * 2 ** 20, files: 20 },
    base: '',
    trustProxy: '',
    csp: {},
    logLevel: 'info',
    slowQueryMs: 500,
    middleware: [],
    plugins: [],
    varDir: 'var',
    static: { maxAge: 0, throughRules: false, cacheBytes: 32 * 1024 * 1024, keepBuildsDays: 30 },
    stores: { cas: process.env.REDIS_URL?.trim() || 'disk', bus: 'database', files: 'disk' },
    jobs: { inServer: true, concurrency: 10, leaseSeconds: 30, keepHours: 24 },
    mail: { url: '', from: '' },
  }
}

const OF_SEVERAL_TYPES = ['trustProxy', 'csp']
const kindOf = (value: unknown): string => (Array.isArray(value) ? 'list' : value === null ? 'null' : typeof value)

/** Lays the given values over the defaults, which also say what keys and types there are. */
function merge<T extends object>(fallback: T, given: object, prefix: string): T {
  checkKeys(given, Object.keys(fallback), prefix ? `${prefix.slice(0, -1)} in ${FILE}` : FILE)
  const merged = { ...fallback } as Record<string, unknown>
  for (const [key, value] of Object.entries(given)) {
    if (value === undefined) continue
    const kind = kindOf(merged[key])
    const isFree = OF_SEVERAL_TYPES.includes(key)
    if (!isFree && (kindOf(value) !== kind || (kind === 'number' && !(value >= 0)))) {
      const wanted = kind === 'number' ? 'number of 0 or more' : kind
      throw new UsageError(`${prefix}${key} in ${FILE} must be of type ${wanted}, but is ${JSON.stringify(value)}.`)
    }
    merged[key] = kind === 'object' && !isFree ? merge(merged[key] as object, value, `${prefix}${key}.`) : value
  }
  return merged as T
}

function fromEnvironment(): Config {
  const read = (name: string): string | undefined => process.env[name]?.trim() || undefined
  const trustProxy = read('JIFTY_TRUST_PROXY')
  return {
    base: read('JIFTY_BASE'),
    stores: { cas: read('JIFTY_CAS_URL'), bus: read('REDIS_URL'), files: read('JIFTY_FILES_URL') },
    mail: { url: read('SMTP_URL'), from: read('MAIL_FROM') },
    origin: read('JIFTY_ORIGIN'),
    secret: read('JIFTY_SECRET'),
    database: read('DATABASE_URL'),
    trustProxy: /^\d+$/.test(trustProxy ?? '') ? Number(trustProxy) : trustProxy,
    logLevel: read('LOG_LEVEL')?.toLowerCase() as Config['logLevel'],
    varDir: read('JIFTY_VAR_DIR'),
  }
}

export function resolveSettings(root: string, config: unknown, overrides: Config = {}): Settings {
  if (kindOf(config) !== 'object') throw new UsageError(`${FILE} must end with: export default defineConfig({ … })`)
  const layers = [config as Config, fromEnvironment(), overrides]
  const settings = layers.reduce<Settings>((below, layer) => merge(below, layer, ''), defaults(root))
  const base = settings.base.replace(/\/+$/, '')
  if (!/^(?:\/[\w~-][\w.~-]*)*$/.test(base)) {
    throw new UsageError(`The base "${settings.base}" must be a path of letters, digits, - and _, such as /app.`)
  }
  if (!LOG_LEVELS.includes(settings.logLevel)) {
    throw new UsageError(`There is no log level "${settings.logLevel}". ${suggest(settings.logLevel, LOG_LEVELS)}`)
  }
  if (!['number', 'string'].includes(typeof settings.trustProxy) || settings.trustProxy === 'true') {
    throw new UsageError('trustProxy must say which proxies to trust: a number of hops such as 1, or "loopback".')
  }
  if (!isLocale(settings.lang))
    throw new UsageError(`lang "${settings.lang}" is no language tag. Write it like en or de-CH.`)
  // The first question about a zone loads them all.
  if (settings.timeZone !== 'UTC' && !IANAZone.isValidZone(settings.timeZone))
    throw new UsageError(`There is no time zone "${settings.timeZone}". Write it like Europe/London.`)
  if (settings.secret !== '' && settings.secret.length < 32) {
    throw new UsageError('JIFTY_SECRET needs at least 32 characters. Make one with: openssl rand -base64 32')
  }
  if (
    !Number.isInteger(settings.jobs.concurrency) ||
    Math.min(settings.jobs.concurrency, settings.jobs.leaseSeconds) < 1
  )
    throw new UsageError('jobs.concurrency must be a whole number from 1, and jobs.leaseSeconds at least 1.')
  const { url: smtp } = settings.mail
  if (smtp !== '' && !(/^smtps?:\/\/./.test(smtp) && URL.canParse(smtp)))
    throw new UsageError(
      'SMTP_URL must look like smtps://user:password@mail.example.com. In a password, write / ? # as %2F %3F %23.',
    )
  const varDir = resolve(root, settings.varDir)
  const origins = {
    origin: settings.origin && toOrigin(settings.origin),
    trustedOrigins: settings.trustedOrigins.map(toOrigin),
  }
  return {
    ...settings,
    ...origins,
    api: checkApi(settings.api),
    languages: checkLanguages(settings),
    plugins: orderPlugins(settings.plugins),
    base,
    varDir,
    database: locateDatabase(settings.database, root, varDir),
    poolSize: choosePoolSize(settings),
  }
}

export function isLocale(tag: string | undefined): boolean {
  try {
    return tag !== undefined && Intl.getCanonicalLocales(tag).length > 0
  } catch {
    return false
  }
}

function checkLanguages({ languages, languagePrefix }: Settings): string[] {
  if (languagePrefix && languages.length === 0)
    throw new UsageError(`languagePrefix in ${FILE} needs languages, like ['en', 'de'].`)
  const names = languages.map((given) => {
    const tag = readTag(given)?.name
    if (tag && /^[a-z]{2,3}(?:-|$)/.test(tag)) return tag
    throw new UsageError(
      `languages in ${FILE} has ${JSON.stringify(given)}, which is no language tag. Write it like de or pt-BR.`,
    )
  })
  return [...new Set(names)]
}

function toOrigin(given: string): string {
  if (/^https?:\/\/[^/?#]+\/?$/i.test(given) && URL.canParse(given)) return new URL(given).origin
  throw new UsageError(
    `The origin "${given}" must be a scheme and a host, like https://example.com. A path goes in base.`,
  )
}

function checkApi({ paths, origins, credentials, formatError }: ApiSettings): ApiSettings {
  if (!paths.every((path) => /^\/[^*?#]*$/.test(path)) || (origins.length > 0 && paths.length === 0))
    throw new UsageError(
      `api.paths in ${FILE} must list the paths that your API is below, like ['/api'], with no patterns.`,
    )
  if (credentials && origins.includes('*'))
    throw new UsageError(
      `api.credentials in ${FILE} would let any site act as your visitors. List the origins in place of '*'.`,
    )
  return {
    paths: paths.map((path) => path.replace(/\/+$/, '')),
    origins: origins.map((origin) => (origin === '*' ? origin : toOrigin(origin))),
    credentials,
    formatError,
  }
}

function choosePoolSize({ database, poolSize }: Settings): number {
  const size = Number(/^postgres.*[?&]max=([^&]*)/.exec(database)?.[1] ?? (poolSize || 10))
  if (!Number.isInteger(size) || size < 1)
    throw new UsageError('poolSize, or max in DATABASE_URL, must be a whole number of connections, such as 10.')
  // One is for reads, and one for writes.
  return Math.max(2, size)
}

function locateDatabase(given: string, root: string, varDir: string): string {
  if (given === '') return join(varDir, 'app.db')
  if (/^postgres(?:ql)?:\/\//.test(given)) return given
  if (/^sqlite:(?!:memory:)./.test(given)) return resolve(root, given.replace(/^sqlite:(?:\/\/)?/, ''))
  throw new UsageError('DATABASE_URL must start with postgres://, or be sqlite: and the path of a file.')
}
