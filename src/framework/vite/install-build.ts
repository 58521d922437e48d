// Moves a finished build into dist/, under a server that may be running from there.

import { copyFileSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { type BuildManifest, MANIFEST_FILE } from '../app/built-site.js'
import { filesIn, replaceFile } from '../support/files.js'

/** Beside dist/, so that paths from a chunk to the source are the same in both. */
export const STAGING_FOLDER = '.jifty-next'

/** When each file that only an earlier build has was replaced. */
const LEDGER_FILE = 'replaced.json'
/** A server that has not been restarted may still import a chunk for the first time. */
const KEPT_MS = 7 * 86_400_000

function removeLongReplaced(dist: string, current: ReadonlySet<string>): void {
  const ledgerFile = join(dist, LEDGER_FILE)
  const known: Record<string, number> = existsSync(ledgerFile) ? JSON.parse(readFileSync(ledgerFile, 'utf8')) : {}
  const kept: Record<string, number> = {}
  const present = ['client', 'server'].flatMap((side) => filesIn(join(dist, side)).map((name) => `${side}/${name}`))
  for (const name of present.filter((file) => !current.has(file))) {
    const replacedAt = known[name] ?? Date.now()
    if (Date.now() - replacedAt < KEPT_MS) kept[name] = replacedAt
    else rmSync(join(dist, name))
  }
  replaceFile(ledgerFile, (draft) => writeFileSync(draft, JSON.stringify(kept)))
}

/** File names hold a hash of their content, so both builds are whole side by side. The manifest says which one starts. */
export function installBuild(root: string, manifest: BuildManifest): void {
  const [staging, dist] = [join(root, STAGING_FOLDER), join(root, 'dist')]
  // Vike's package.json would hide the project's own from the server chunks, and with it their imports.
  const files = filesIn(staging).filter((name) => name !== 'server/package.json')
  for (const name of files) replaceFile(join(dist, name), (draft) => copyFileSync(join(staging, name), draft))
  replaceFile(join(root, MANIFEST_FILE), (draft) => writeFileSync(draft, JSON.stringify(manifest), { flush: true }))
  removeLongReplaced(dist, new Set(files))
}
