import { execSync } from 'node:child_process'
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { transformWithOxc } from 'vite'
import { run } from './harness.js'

export const BENCH = fileURLToPath(new URL('.', import.meta.url))
export const CLI = join(BENCH, '../lib/cli/main.js')

const peer = (name, env) => ({ args: [join(BENCH, 'dist', `${name}.js`)], env })

export const SERVERS = {
  'jifty-ts': { args: [CLI, 'start'], cwd: join(BENCH, 'app') },
  'Fastify + Kita': peer('kita'),
}

/** Installs the peers apart from the project, and builds everything. */
export async function prepare() {
  const { dependencies } = JSON.parse(readFileSync(join(BENCH, 'package.json'), 'utf8'))
  if (!Object.keys(dependencies).every((name) => existsSync(join(BENCH, 'node_modules', name))))
    execSync('npm ci', { cwd: BENCH, stdio: 'inherit' })
  if (!existsSync(join(BENCH, 'node_modules/jifty-ts'))) symlinkSync('../..', join(BENCH, 'node_modules/jifty-ts'))
  mkdirSync(join(BENCH, 'dist'), { recursive: true })
  for (const name of readdirSync(join(BENCH, 'peers'))) {
    const { code } = await transformWithOxc(readFileSync(join(BENCH, 'peers', name), 'utf8'), name)
    writeFileSync(join(BENCH, 'dist', name.replace(/x$/, '')), code)
  }
  await run(process.execPath, [CLI, 'build'], { cwd: join(BENCH, 'app') })
}
