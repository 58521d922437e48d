import { mkdtempSync, realpathSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'

const cleanups = []

/** Runs when the test file, or the benchmark, ends. */
export const cleanUpLater = (cleanup) => cleanups.push(cleanup)

export async function cleanUp() {
  for (const cleanup of cleanups.splice(0).reverse()) await cleanup()
}

export function scratchFolder() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'jifty-')))
  cleanUpLater(() => rmSync(folder, { recursive: true, force: true }))
  return folder
}
