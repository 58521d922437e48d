import { execFile, spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { afterAll, beforeAll, describe } from 'vitest'
import { sharedBuild } from './builder.js'
import { cleanUpLater, scratchFolder } from './clean-up.js'
import { request } from './http.js'
import { userEnv } from './user-env.js'

export const REPO = fileURLToPath(new URL('../..', import.meta.url))
export const CLI = join(REPO, 'lib/cli/main.js')
export const MODES = ['dev', 'built']
export const VITE_CONFIG = "import { jifty } from 'jifty-ts/vite'\nexport default { plugins: [jifty()] }\n"

const HOST = `
  import express from 'express'
  import { createApp } from 'jifty-ts'
  const server = express().use((await createApp()).handler).listen(0, '127.0.0.1', () => console.error('http://127.0.0.1:' + server.address().port + '/'))`

export { cleanUpLater, scratchFolder }

export const MARKDOWN_CONFIG = VITE_CONFIG.replace('jifty()', 'jifty({ markdown: true })')

export const packageUsing = (...names) =>
  JSON.stringify({ type: 'module', devDependencies: Object.fromEntries(names.map((name) => [name, '*'])) })

export function exec(command, args, cwd, env) {
  return new Promise((resolve) => {
    const child = execFile(command, args, { cwd, env: userEnv(env), maxBuffer: 1e8 }, (error, stdout, stderr) =>
      resolve({ code: error ? (error.code ?? 1) : 0, output: stdout + stderr }),
    )
    child.stdin.end()
  })
}

const ADDRESS = /http:\/\/[\w.]+:\d+(?=\/)/

/** Starts a server and waits until it prints its address, or something else that shows it to be `ready`. */
export async function launch(args, cwd, env, command = process.execPath, ready = ADDRESS) {
  const child = spawn(command, args, { cwd, env: userEnv(env) })
  const exited = once(child, 'close')
  const server = {
    output: '',
    pid: child.pid,
    async stop(signal = 'SIGTERM') {
      child.kill(signal)
      return (await exited)[0]
    },
    request: (path, options) => request(server.origin, path, options),
    text: async (path, options) => (await server.request(path, options)).text,
  }
  cleanUpLater(() => server.stop('SIGKILL'))
  server.origin = await new Promise((resolve, reject) => {
    const hear = (chunk) => {
      server.output += chunk
      const origin = ready.exec(server.output)
      if (origin) resolve(origin[0])
    }
    child.stdout.on('data', hear)
    child.stderr.on('data', hear)
    exited.then(() => reject(new Error(`The server ended:\n${server.output}`)))
  })
  return server
}

/** An app in a folder of its own. */
export class Project {
  constructor(root, cli = CLI) {
    this.root = root
    this.cli = cli
  }

  /** The `devDependencies` of a `package.json` among the files are linked in from the repository's own. */
  static create(files, subfolder = 'app') {
    const project = new Project(join(scratchFolder(), subfolder))
    if (subfolder === 'app') project.written = {}
    project.write({
      'package.json': '{ "name": "fixture", "type": "module" }',
      'vite.config.ts': VITE_CONFIG,
      ...files,
    })
    mkdirSync(project.path('node_modules'), { recursive: true })
    symlinkSync(REPO, project.path('node_modules/jifty-ts'))
    const linked = Object.keys(JSON.parse(files['package.json']?.replace(/^\ufeff/, '') ?? '{}').devDependencies ?? {})
    for (const name of new Set(['preact', 'express', ...linked])) {
      const link = project.path(`node_modules/${name}`)
      mkdirSync(dirname(link), { recursive: true })
      if (!existsSync(link)) symlinkSync(join(REPO, 'node_modules', name), link)
    }
    return project
  }

  path(file) {
    return join(this.root, file)
  }

  /** Writes files; `null` removes one. */
  write(files) {
    if (this.written) Object.assign(this.written, files)
    for (const [file, content] of Object.entries(files)) {
      mkdirSync(dirname(this.path(file)), { recursive: true })
      if (content === null) rmSync(this.path(file))
      else writeFileSync(this.path(file), content)
    }
  }

  jifty(args, env) {
    return exec(process.execPath, [this.cli, ...args], this.root, env)
  }

  build() {
    return this.written ? sharedBuild(this.root, this.written) : this.buildByCommand()
  }

  /** For a test of building itself, or of where the app is. */
  async buildByCommand() {
    const { code, output } = await this.jifty(['build'])
    if (code !== 0) throw new Error(`The build failed:\n${output}`)
    return output
  }

  run(command, env, flags = []) {
    return launch([this.cli, command, '--port', '0', '--host', '127.0.0.1', ...flags], this.root, env)
  }

  /** Runs the build inside a plain Express server, where any uncaught throw ends the process. `shell` runs first. */
  mount(env, shell = ':') {
    this.write({ 'host.js': HOST })
    return launch(['-c', `${shell}; exec "$0" host.js`, process.execPath], this.root, env, 'sh')
  }

  async serve(mode, env) {
    if (mode !== 'dev') await this.build()
    if (mode === 'mounted') return this.mount(env)
    return this.run(mode === 'built' ? 'start' : 'dev', env)
  }
}

/** The options of a test or a suite that runs with the slow files. */
export const SLOW = { tags: ['slow'] }

/** Runs a suite on the built app, and with the slow tests once more in development. `%s` in its name is the mode. */
export function describeModes(name, suite) {
  for (const mode of MODES) describe(name.replace('%s', mode), mode === 'dev' ? SLOW : {}, () => suite(mode))
}

/** Serves an app for the enclosing `describe`. The result is filled in before its first test. */
export function served(mode, files, env) {
  const site = {}
  beforeAll(async () => {
    site.project = Project.create(files)
    Object.setPrototypeOf(site, await site.project.serve(mode, typeof env === 'function' ? await env() : env))
  })
  afterAll(() => site.stop?.())
  return site
}
