import { UsageError } from '../support/errors.js'

/** Sources to add to each directive of the Content-Security-Policy. `false` removes a directive. */
export type CspSources = Record<string, readonly string[] | false>

const DEFAULT_POLICY: CspSources = {
  'default-src': ["'self'"],
  'script-src': ["'self'"],
  // For `style` attributes, which cannot carry a hash.
  'style-src': ["'self'", "'unsafe-inline'"],
  'img-src': ["'self'", 'data:'],
  'font-src': ["'self'", 'data:'],
  'object-src': ["'none'"],
  'base-uri': ["'self'"],
  'form-action': ["'self'"],
  'frame-ancestors': ["'self'"],
}
const FALLS_BACK_TO_DEFAULT = /^(?:connect|media|frame|child|worker|manifest)-src$/

export class ContentSecurityPolicy {
  readonly header: string
  #aroundScripts: string[] | undefined
  #ownScripts: string | undefined

  constructor(private readonly directives: CspSources = DEFAULT_POLICY) {
    this.header = Object.entries(directives)
      .flatMap(([name, sources]) => (sources ? [[name, ...sources].join(' ')] : []))
      .join('; ')
  }

  extend(additions: CspSources): ContentSecurityPolicy {
    const directives = { ...this.directives }
    for (const [name, sources] of Object.entries(additions)) {
      if (!/^[a-z]+(?:-[a-z]+)*$/.test(name) || (sources && !(Array.isArray(sources) && sources.every(isSource)))) {
        throw new UsageError(
          `The CSP entry "${name}" is malformed. Write it like 'img-src': ['https://images.example'].`,
        )
      }
      const inherited = directives[name] ?? (FALLS_BACK_TO_DEFAULT.test(name) && directives['default-src'])
      const kept = (inherited || []).filter((source) => source !== "'none'")
      directives[name] = sources && (sources.includes("'none'") ? sources : [...new Set([...kept, ...sources])])
    }
    return new ContentSecurityPolicy(directives)
  }

  /** Allows inline scripts by hash or nonce, unless all are allowed: browsers ignore 'unsafe-inline' beside those. */
  allowScripts(sources: readonly string[]): { header: string } {
    const own = this.directives['script-src']
    if (!own || own.includes("'unsafe-inline'")) return this
    this.#aroundScripts ??= this.header.split(/(?<=^|; )script-src [^;]*/)
    this.#ownScripts ??= ['script-src', ...own.filter((source) => source !== "'none'")].join(' ')
    const [before, after] = this.#aroundScripts
    return { header: `${before}${this.#ownScripts} ${[...new Set(sources)].join(' ')}${after}` }
  }
}

function isSource(source: unknown): boolean {
  return typeof source === 'string' && /^[!-~]+$/.test(source) && !/[;,]/.test(source)
}

/** Names and values in turn, as `writeHead` takes them. */
export function securityHeaders(policy: { header: string } | undefined, secure: boolean): string[] {
  const headers = ['X-Content-Type-Options', 'nosniff', 'Referrer-Policy', 'strict-origin-when-cross-origin']
  if (policy) headers.unshift('Content-Security-Policy', policy.header)
  if (secure) headers.push('Strict-Transport-Security', 'max-age=15552000')
  return headers
}
