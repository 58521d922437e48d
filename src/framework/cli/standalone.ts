// Copies the build, and just the files that it loads, into a folder that needs nothing but Node.

import {
  cpSync,
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join, parse, relative, resolve, sep } from 'node:path'
import { fileURLToPath } from 'node:url'
import type * as Tracer from '@vercel/nft'
import { type BuildManifest, MANIFEST_FILE } from '../app/built-site.js'
import { readPackageJson } from '../app/package-json.js'
import { BUILT_PREFIX } from '../assets/built-assets.js'
import { loadDriver } from '../db/engine.js'
import { hasOwnSqlite } from '../db/sqlite-driver.js'
import { filesIn } from '../support/files.js'

export const STANDALONE_FOLDER = 'dist/standalone'

const LIB = resolve(fileURLToPath(new URL('..', import.meta.url)))
const FOR_DEVELOPMENT = /^(?:vite|testing|templates|client)\/|^cli\/(?:dev|build|new|standalone|po[\w-]*)\.js$|\.tsx?$/
/** The framework loads these by name, where no tracer can see it. */
const DRIVERS = ['better-sqlite3', 'pg', 'ioredis', 'memjs', 'sharp', '@aws-sdk/client-s3', '@opentelemetry/api']
const PRIVATE = /(?:^|[\\/])\.(?:env[^\\/]*|git|npmrc)(?:$|[\\/])/

const isWithin = (folder: string, file: string): boolean => !/^\.\.(?:$|[\\/])/.test(relative(folder, file))

/** The files to trace, and the links that lead to them, as pnpm makes. */
function driversOf(root: string): { entries: string[]; links: string[] } {
  const { dependencies, optionalDependencies } = { optionalDependencies: {}, ...readPackageJson(root) }
  const require = createRequire(import.meta.url)
  const drivers = DRIVERS.filter(
    (name) => name in { ...dependencies, ...optionalDependencies } || (name === 'better-sqlite3' && !hasOwnSqlite()),
  ).flatMap((name) => {
    const folder = require.resolve
      .paths(name)
      ?.map((path) => join(path, name))
      .find(existsSync)
    return folder ? [{ name, folder }] : []
  })
  return {
    // A package may have one file to import and another to require.
    entries: drivers.flatMap(({ name }) => [fileURLToPath(import.meta.resolve(name)), require.resolve(name)]),
    links: drivers.map(({ folder }) => folder).filter((folder) => lstatSync(folder).isSymbolicLink()),
  }
}

/** Gives absolute paths, of files and of the links on the way to them. */
async function filesNeeded(root: string): Promise<string[]> {
  const { nodeFileTrace } = await loadDriver<typeof Tracer>('@vercel/nft', 'A standalone build')
  const manifest: BuildManifest = JSON.parse(readFileSync(join(root, MANIFEST_FILE), 'utf8'))
  const chunks = Object.values({ ...manifest.modules, ...manifest.commands }).map((name) =>
    join(root, 'dist/server', name),
  )
  const framework = filesIn(LIB)
    .filter((name) => !FOR_DEVELOPMENT.test(name))
    .map((name) => join(LIB, name))
  const base = parse(root).root
  const isLeftOut = (file: string): boolean =>
    PRIVATE.test(file) ||
    ['var', STANDALONE_FOLDER].some((name) => isWithin(join(root, name), file)) ||
    (isWithin(LIB, file) && !framework.includes(file))
  const drivers = driversOf(root)
  const kysely = fileURLToPath(import.meta.resolve('kysely'))
  const entries = [...chunks, kysely, ...framework.filter((file) => file.endsWith('.js')), ...drivers.entries]
  const { fileList } = await nodeFileTrace(entries, {
    base,
    processCwd: root,
    // The tracer takes it that only Node 22 and later follow the second.
    conditions: ['node', 'module-sync'],
    ignore: (file) => isLeftOut(resolve(base, file)),
  })
  const traced = [...fileList].map((file) => resolve(base, file)).filter((file) => !isLeftOut(file))
  return [
    ...traced,
    ...traced
      .filter((file) => isWithin(join(root, 'dist/server'), file))
      .map((file) => `${file}.map`)
      .filter(existsSync),
    ...framework,
    ...drivers.links,
    ...manifest.assets.map((name) => join(root, 'dist/client', BUILT_PREFIX, name)),
    ...filesIn(join(root, 'public')).map((name) => join(root, 'public', name)),
    ...[MANIFEST_FILE, 'package.json'].map((name) => join(root, name)),
  ]
}

/** Someone may have run the app in there. */
function emptyExcept(folder: string, kept: readonly string[]): void {
  for (const path of existsSync(folder) ? readdirSync(folder).map((name) => join(folder, name)) : []) {
    if (!kept.some((own) => isWithin(path, own))) rmSync(path, { recursive: true })
    else if (!kept.includes(path)) emptyExcept(path, kept)
  }
}

/** Returns its size in bytes. Packages that are linked in from elsewhere keep their places, below a common folder. */
export async function makeStandalone(given: string): Promise<number> {
  const root = realpathSync(given)
  const files = [...new Set(await filesNeeded(root))]
  let top = root
  while (files.some((file) => !isWithin(top, file))) top = dirname(top)
  const output = join(root, STANDALONE_FOLDER)
  const placeOf = (file: string): string => join(output, relative(top, file))
  emptyExcept(output, [placeOf(join(root, 'var')), placeOf(join(root, '.env'))])

  let bytes = 0
  for (const file of files) {
    mkdirSync(dirname(placeOf(file)), { recursive: true })
    if (lstatSync(file).isSymbolicLink() && statSync(file).isDirectory()) {
      symlinkSync(relative(dirname(file), realpathSync(file)), placeOf(file), 'dir')
    } else {
      cpSync(file, placeOf(file), { dereference: true })
      bytes += statSync(file).size
    }
  }
  const pathTo = (file: string): string => JSON.stringify(['.', ...relative(top, file).split(sep)].join('/'))
  writeFileSync(
    join(output, 'jifty.mjs'),
    `import { join } from 'node:path'\n\nprocess.chdir(join(import.meta.dirname, ${pathTo(root)}))\nawait import(${pathTo(join(LIB, 'cli/main.js'))})\n`,
  )
  return bytes
}
