import { existsSync, readdirSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import type { App } from '../app/app.js'
import { MANIFEST_FILE } from '../app/built-site.js'
import type { Config } from '../app/config.js'
import { readPackageJson } from '../app/package-json.js'
import type { Flags } from './command.js'

/** No visitor waits for a script, so it may run long. */
const FOR_SCRIPTS = { querySeconds: 0, transactionSeconds: 0, lockSeconds: 0 }

function isInstalled(name: string, folder: string): boolean {
  return (
    existsSync(join(folder, 'node_modules', name)) || (dirname(folder) !== folder && isInstalled(name, dirname(folder)))
  )
}

/** The source comes first, as a build may be out of date. A deploy often lacks it, or the tools that read it. */
function needsBuild(): boolean {
  if (!existsSync(MANIFEST_FILE)) return false
  if (!existsSync('src') || !existsSync('package.json')) return true
  const tools = Object.keys(readPackageJson('.').devDependencies ?? {})
  return !isInstalled('vite', import.meta.dirname) || tools.some((name) => !isInstalled(name, resolve('.')))
}

interface Opened {
  app: App
  close(): Promise<void>
}

async function openSource(starts: boolean, overrides: Config | undefined): Promise<Opened> {
  const { openFromSource } = await import('../vite/headless.js')
  const start = starts && (process.env.NODE_ENV === 'production' ? 'production' : 'development')
  const { live, close } = await openFromSource('.', { start, overrides })
  return { app: (await live.load()).app, close }
}

async function openBuild(starts: boolean, overrides: Config | undefined): Promise<Opened> {
  process.env.NODE_ENV ??= 'production'
  process.setSourceMapsEnabled(true)
  const { loadBuiltApp } = await import('../app/open-built-app.js')
  const app = await loadBuiltApp('.', overrides)
  if (starts) await app.start(false)
  return { app, close: () => app.services.close() }
}

/** Runs a command against the app, and closes it afterwards. `starts` also readies its database and plugins. */
export async function withApp(flags: Flags, starts: boolean, work: (app: App) => unknown): Promise<void> {
  const isBuilt = flags.built === true || needsBuild()
  const hasSource = readdirSync('.').some((name) => name.startsWith('vite.config.')) && existsSync('src')
  if (isBuilt && !flags.built && hasSource)
    console.error('Using the build in dist/, as the packages for development are not all installed.')
  const { app, close } = await (isBuilt ? openBuild : openSource)(
    starts,
    starts ? { timeouts: FOR_SCRIPTS } : undefined,
  )
  try {
    await work(app)
  } finally {
    await close()
  }
}
