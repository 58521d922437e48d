import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { isCSSRequest, normalizePath, type ResolvedConfig } from 'vite'
import { ROLES } from '../app/site.js'
import { namesBelow } from '../support/files.js'
import { EXTRAS, ISLAND_RUNTIME, RUNTIME } from '../view/required-assets.js'

export const MARKDOWN_PLUGIN = 'jifty:markdown'
export const MARKDOWN_FILE = /\.mdx?$/
const NOT_SOURCE = /\.(?:test|spec|d)\.[jt]sx?$|\/\./

const ownFile = (path: string): string => normalizePath(fileURLToPath(new URL(path, import.meta.url)))

/** The framework's own browser entries. */
export const RUNTIME_FILES = new Map([
  [RUNTIME.file, ownFile('../client/index.js')],
  [ISLAND_RUNTIME.file, ownFile('../client/islands.js')],
  ...Object.entries(EXTRAS).map(([name, { file }]) => [file, ownFile(`../client/extras/${name}.js`)] as const),
])

export const DEV_CLIENT = ownFile('../client/dev.js')

/** Whether a file is Markdown in an app that has not turned that on, and so has no role wherever it lies. */
export function isIdleMarkdown({ plugins }: Pick<ResolvedConfig, 'plugins'>, file: string): boolean {
  return MARKDOWN_FILE.test(file) && !plugins.some(({ name }) => name === MARKDOWN_PLUGIN)
}

/** An app may have had a `src/jobs/` of its own making, whose files must not be run just by lying there. */
function isOtherThanJob(root: string, file: string): boolean {
  const importsJob = /\bimport\s*(?:\{[^}]*\bjob\b[^}]*\}|\*\s*as\s+\w+)\s*from\s*['"]jifty-ts['"]/
  return ROLES.job.test(file) && !importsJob.test(readFileSync(join(root, file), 'utf8'))
}

/** The files that have a role in the app, named from its root. */
export function findAppFiles({ root, plugins }: Pick<ResolvedConfig, 'root' | 'plugins'>): string[] {
  const roles = Object.values(ROLES)
  const files = [...readdirSync(root), ...namesBelow(join(root, 'src')).map((name) => `src/${name}`)]
  return files
    .filter((file) => roles.some((role) => role.test(file)) && !NOT_SOURCE.test(file))
    .filter((file) => !isIdleMarkdown({ plugins }, file) && !isOtherThanJob(root, file))
    .sort()
}

/** The stylesheets below a module, in import order. Dev and build both use this, so their cascades agree. */
export function stylesheetsBelow(entry: string, importsOf: (id: string) => Iterable<string>): string[] {
  const seen = new Set<string>()
  const stylesheets: string[] = []
  const visit = (id: string): void => {
    if (seen.has(id)) return
    seen.add(id)
    if (!isCSSRequest(id)) for (const imported of importsOf(id)) visit(imported)
    else if (!/[?&](?:inline|raw|url)\b/.test(id)) stylesheets.push(id)
  }
  visit(entry)
  return stylesheets
}
