// What Vite's dev server must not hand to a browser.
import { dirname, join } from 'node:path'
import { normalizePath, type ResolvedConfig, resolveConfig, type UserConfig } from 'vite'
import type { Settings } from '../app/config.js'
import { UsageError } from '../support/errors.js'

const IN_DATA_FOLDER = ['secret', 'cas', 'outbox', 'uploads', 'backups', 'files', 'files-pending']

/** Case is ignored, as some disks ignore it. */
function isWithin(folder: string, file: string): boolean {
  return `${file}/`.toLowerCase().startsWith(`${normalizePath(folder).replace(/\/$/, '')}/`.toLowerCase())
}

/** Whether a file is the app's data, wherever its settings put that. */
export function isData(root: string, settings: Settings | undefined, file: string): boolean {
  if (isWithin(join(root, 'var'), file)) return true
  if (settings === undefined) return false
  const { varDir, database } = settings
  const stores = isWithin(varDir, root) ? IN_DATA_FOLDER.map((name) => join(varDir, name)) : [varDir]
  const sqlite = [...['', '-wal', '-shm'].map((suffix) => database + suffix), join(dirname(database), 'backups')]
  return [...stores, ...sqlite].some((place) => isWithin(place, file))
}

/** A list of the app's own would take the place of Vite's, so Vite's is added to it. */
export async function viteDenyList({ root, server }: UserConfig): Promise<string[] | undefined> {
  if (server?.fs?.deny === undefined) return undefined
  return (await resolveConfig({ root, configFile: false, envDir: false }, 'serve')).server.fs.deny
}

/**
 * Adds the app's data to what Vite denies. Its list is compiled before the app's settings can be read, so the compiled
 * test is wrapped. Until they have been read, anything but source could be data.
 */
export function denyData(config: ResolvedConfig, currentSettings: () => Settings | undefined): void {
  const { root, fsDenyGlob: isDenied } = config as ResolvedConfig & { fsDenyGlob?(file: string): boolean }
  if (isDenied === undefined)
    throw new UsageError(
      'With this version of Vite, the data folder cannot be kept from browsers. Upgrade jifty-ts, or go back to Vite 8.4.',
    )
  const mayBeData = (file: string): boolean =>
    !isWithin(join(root, 'src'), file) && !/\.(?:[cm]?[jt]sx?|css)$/.test(file)
  const fsDenyGlob = (file: string): boolean => {
    const settings = currentSettings()
    return isDenied(file) || isData(root, settings, file) || (settings === undefined && mayBeData(file))
  }
  Object.assign(config, { fsDenyGlob })
}
