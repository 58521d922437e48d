import { execSync } from 'node:child_process'
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { gzipSync } from 'node:zlib'
import { transformWithOxc } from 'vite'
import { STYLESHEET } from './data.js'
import { run } from './harness.js'

export const BENCH = fileURLToPath(new URL('.', import.meta.url))
export const CLI = join(BENCH, '../lib/cli/main.js')
const NEXT = join(BENCH, 'node_modules/next/dist/bin/next')
const PUBLIC = join(BENCH, 'app/public')
const NO_TELEMETRY = { NEXT_TELEMETRY_DISABLED: '1' }

const peer = (name, env) => ({ args: [join(BENCH, 'dist/peers', `${name}.js`)], env })
export const jiftyIn = (folder) => ({ args: [CLI, 'start'], cwd: join(BENCH, folder) })

export const SERVERS = {
  'jifty-ts': jiftyIn('app'),
  'Fastify + Kita': peer('kita', { DATABASE: join(BENCH, 'app/var/app.db') }),
  'Fastify + Kita, by hand': peer('kita-board'),
  'SvelteKit + Drizzle': {
    args: [join(BENCH, 'svelte/dist/index.js')],
    build() {
      install('svelte')
      return run(process.execPath, ['node_modules/vite/bin/vite.js', 'build'], { cwd: join(BENCH, 'svelte') })
    },
  },
  'Bare Express': peer('express'),
  'Express + React': peer('react'),
  'Next.js': {
    args: [NEXT, 'start', '--hostname', '127.0.0.1'],
    cwd: join(BENCH, 'next'),
    env: NO_TELEMETRY,
    build: () =>
      run(process.execPath, [NEXT, 'build'], { cwd: join(BENCH, 'next'), env: { ...process.env, ...NO_TELEMETRY } }),
  },
  'Hono JSX': peer('hono'),
  'Fixed bytes': peer('fixed'),
  'express.static + compression': peer('express-static', { FOLDER: PUBLIC }),
  'sirv, precompressed': peer('sirv', { FOLDER: PUBLIC }),
  'Bare ws': peer('bare-ws'),
}

export function writeFiles(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(BENCH, folder, name)), { recursive: true })
    writeFileSync(join(BENCH, folder, name), content)
  }
}

export function buildApp(folder) {
  mkdirSync(join(BENCH, 'node_modules'), { recursive: true })
  if (!existsSync(join(BENCH, 'node_modules/jifty-ts'))) symlinkSync('../..', join(BENCH, 'node_modules/jifty-ts'))
  return run(process.execPath, [CLI, 'build'], { cwd: join(BENCH, folder) })
}

function install(folder) {
  const cwd = join(BENCH, folder)
  const { dependencies, devDependencies } = JSON.parse(readFileSync(join(cwd, 'package.json'), 'utf8'))
  const isThere = (name) => existsSync(join(cwd, 'node_modules', name))
  if (!Object.keys({ ...dependencies, ...devDependencies }).every(isThere))
    execSync('npm ci', { cwd, stdio: 'inherit' })
}

/** Installs the peers apart from the project, and builds them and the app. */
export async function prepare() {
  install('.')
  for (const stale of ['dist', 'app/var']) rmSync(join(BENCH, stale), { recursive: true, force: true })
  for (const name of [
    'data.js',
    'next/table.jsx',
    ...readdirSync(join(BENCH, 'peers')).map((file) => `peers/${file}`),
  ]) {
    const { code } = await transformWithOxc(readFileSync(join(BENCH, name), 'utf8'), name, {
      jsx: { development: false },
    })
    writeFiles('dist', { [name.replace(/x$/, '')]: code })
  }
  writeFiles('app/public', { 'site.css': STYLESHEET, 'site.css.gz': gzipSync(STYLESHEET, { level: 9 }) })
  await buildApp('app')
}
