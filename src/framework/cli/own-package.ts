// What the command knows about the copy of jifty-ts that it runs from.
import { cpSync, existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join, resolve, sep } from 'node:path'
import { fileURLToPath } from 'node:url'
import { readPackageJson } from '../app/package-json.js'
import { UsageError } from '../support/errors.js'
import { npm } from './npm.js'

const ROOT = fileURLToPath(new URL('../..', import.meta.url))

export const OWN = { ...readPackageJson(ROOT), name: 'jifty-ts' }

/** How the project that installed this copy asks for it, npx's hidden project included. */
function installedFrom(): string | undefined {
  const [project = '', below] = ROOT.split(`${sep}node_modules${sep}`)
  if (below === undefined || !existsSync(join(project, 'package.json'))) return undefined
  const { dependencies, devDependencies } = readPackageJson(project)
  const source = dependencies?.[OWN.name] ?? devDependencies?.[OWN.name]
  if (source === undefined) return undefined
  if (!source.startsWith('file:')) return /[:/]/.test(source) ? source : `^${OWN.version}`
  const tarball = resolve(project, source.slice('file:'.length))
  return /\.(?:tgz|tar\.gz)$/.test(tarball) && existsSync(tarball) ? `file:${tarball}` : undefined
}

/** A link to this copy would bring a second Preact, so the app gets a tarball. */
function packInto(app: string): string {
  const copy = mkdtempSync(join(tmpdir(), 'jifty-pack-'))
  const tarball = `${OWN.name}-${OWN.version}.tgz`
  try {
    for (const name of ['lib', 'docs', 'LICENSE', 'README.md'])
      cpSync(join(ROOT, name), join(copy, name), { recursive: true })
    // Packing would run the script that compiles a source that is not there.
    writeFileSync(join(copy, 'package.json'), JSON.stringify({ ...OWN, scripts: undefined }, null, 2))
    if (!npm(['pack'], copy, 'ignore')) throw new UsageError('`npm pack` failed. Check that npm is on your PATH.')
    mkdirSync(join(app, 'vendor'), { recursive: true })
    cpSync(join(copy, tarball), join(app, 'vendor', tarball))
  } finally {
    rmSync(copy, { recursive: true, force: true })
  }
  return `file:vendor/${tarball}`
}

/** What a new app's `package.json` should say to get this same package. */
export function dependencyFor(app: string): string {
  return installedFrom() ?? packInto(app)
}
