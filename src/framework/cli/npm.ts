import { spawnSync } from 'node:child_process'

/** Runs npm in a folder, and says whether it succeeded. */
export function npm(args: string[], cwd: string, stdio: 'inherit' | 'ignore'): boolean {
  // On Windows npm is a batch file, which only a shell can run.
  return spawnSync('npm', args, { cwd, stdio, shell: process.platform === 'win32' }).status === 0
}
