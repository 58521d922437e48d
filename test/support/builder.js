// Loading Vite and Vike takes longer than building a small app, so each worker keeps one process for its builds.
import { fork } from 'node:child_process'
import { createHash } from 'node:crypto'
import { once } from 'node:events'
import { cpSync, existsSync, mkdtempSync, readdirSync, renameSync, rmSync } from 'node:fs'
import { basename, join } from 'node:path'
import { inject } from 'vitest'
import { userEnv } from './user-env.js'

let builder
let queue = Promise.resolve()

function startBuilder() {
  const root = mkdtempSync(join(inject('folder'), 'builder-'))
  const child = fork(new URL('./builder-process.js', import.meta.url), {
    cwd: root,
    env: userEnv(),
    execArgv: [],
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
  })
  child.once('exit', () => {
    builder = undefined
    child.emit('message', { failure: 'The builder has ended.' })
  })
  return { root, child }
}

/** Vike allows a process only one root, so the source goes to the builder's. */
async function buildInto(output, source) {
  builder ??= startBuilder()
  const { root, child } = builder
  for (const name of readdirSync(root)) rmSync(join(root, name), { recursive: true })
  cpSync(source, root, {
    recursive: true,
    verbatimSymlinks: true,
    filter: (path) => !['dist', 'var'].includes(basename(path)),
  })
  child.send('build')
  const [{ failure }] = await once(child, 'message')
  if (failure) throw new Error(`The build failed:\n${failure}`)
  if (!existsSync(output)) renameSync(join(root, 'dist'), output)
}

/** Gives the app in `root` its dist/. Apps with the same `files` are built once. */
export async function sharedBuild(root, files) {
  const output = join(inject('folder'), createHash('sha256').update(JSON.stringify(files)).digest('hex'))
  const turn = queue.then(() => existsSync(output) || buildInto(output, root))
  queue = turn.catch(() => {})
  await turn
  cpSync(output, join(root, 'dist'), { recursive: true })
}
