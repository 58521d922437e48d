// Real PostgreSQL, Redis and memcached servers, each on a free loopback port. The benchmark uses these too.

import { execFileSync, spawn, spawnSync } from 'node:child_process'
import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { chmodSync, existsSync, readdirSync } from 'node:fs'
import { connect, createServer } from 'node:net'
import { dirname, join } from 'node:path'
import { setTimeout as delay } from 'node:timers/promises'
import pg from 'pg'
import { cleanUpLater, scratchFolder } from './clean-up.js'
import { findProgram } from './find-program.js'

const PG_HOME = '/usr/lib/postgresql'
const pgFolders = existsSync(PG_HOME) ? readdirSync(PG_HOME).map((version) => join(PG_HOME, version, 'bin')) : []

export const POSTGRES = { path: findProgram(['initdb'], pgFolders), remedy: 'apt-get install postgresql' }
export const REDIS = { path: findProgram(['redis-server']), remedy: 'apt-get install redis-server' }
export const MEMCACHED = { path: findProgram(['memcached']), remedy: 'apt-get install memcached' }
export const NGINX = { path: findProgram(['nginx']), remedy: 'apt-get install nginx-light' }

// These servers refuse to run as root.
const unprivileged = process.getuid?.() === 0 ? { uid: 65_534, gid: 65_534 } : {}

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address()
  await once(server.close(), 'close')
  return port
}

function openFolder() {
  const folder = scratchFolder()
  chmodSync(folder, 0o777)
  return folder
}

async function accepts(port) {
  const socket = connect(port, '127.0.0.1')
  await once(socket, 'connect').finally(() => socket.destroy())
}

/** Runs a program until the clean-up. It can be stopped and started again on the same port. */
export async function supervise(
  command,
  args,
  port,
  { ready = () => accepts(port), signal = 'SIGTERM', ...options } = {},
) {
  let child
  const server = {
    port,
    async start() {
      let output = ''
      child = spawn(command, args, { stdio: ['ignore', 'ignore', 'pipe'], ...options })
      child.stderr.on('data', (chunk) => (output += chunk))
      while (
        await ready().then(
          () => false,
          () => true,
        )
      ) {
        if (child.exitCode !== null) throw new Error(`${command} ended: ${output}`)
        await delay(30)
      }
    },
    /** Sends SIGSTOP or SIGCONT to the server and to the processes that it has started. */
    signalAll(name) {
      const below = spawnSync('pgrep', ['-P', child.pid], { encoding: 'utf8' }).stdout.split('\n').filter(Boolean)
      child.kill(name)
      spawnSync('kill', ['-s', name, ...below])
    },
    async stop(how = signal) {
      if (child.exitCode !== null || child.signalCode !== null) return
      server.signalAll(how === 'SIGKILL' ? how : 'SIGCONT')
      child.kill(how)
      await once(child, 'exit')
    },
  }
  cleanUpLater(server.stop)
  await server.start()
  return server
}

export async function sql(url, text) {
  const client = new pg.Client(url)
  await client.connect()
  return (await client.query(text).finally(() => client.end())).rows
}

const postgresUrl = (port, database) => `postgres://test@127.0.0.1:${port}/${database}`

/** Gives the URL of a new, empty database. */
export async function createDatabase(port, options = '') {
  const name = `app_${randomBytes(6).toString('hex')}`
  await sql(postgresUrl(port, 'postgres'), `create database ${name} ${options}`)
  return postgresUrl(port, name)
}

/** Makes a self-signed certificate for localhost in a folder, as server.crt and server.key. */
export function makeCertificate(cwd, options) {
  const command =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=localhost -out server.crt -keyout server.key'
  execFileSync('openssl', command.split(' '), { ...options, cwd, stdio: 'ignore' })
  return { cert: join(cwd, 'server.crt'), key: join(cwd, 'server.key') }
}

export async function startPostgres({ tls = false, fsync = true } = {}) {
  const [folder, port] = [openFolder(), await freePort()]
  const options = { cwd: folder, ...unprivileged }
  execFileSync(
    POSTGRES.path,
    ['-D', 'data', '-U', 'test', '-A', 'trust', '-E', 'UTF8', '--locale', 'C.UTF-8', '--no-sync'],
    options,
  )
  const args = ['-D', 'data', '-p', port, '-h', '127.0.0.1', '-k', folder, '-c', 'timezone=Asia/Tokyo']
  const certificate = tls && makeCertificate(join(folder, 'data'), unprivileged)
  if (tls) args.push('-l')
  if (!fsync) args.push('-F')
  const ready = () => sql(postgresUrl(port, 'postgres'), 'select 1')
  const server = await supervise(join(dirname(POSTGRES.path), 'postgres'), args, port, {
    ...options,
    ready,
    signal: 'SIGINT',
  })
  return Object.assign(server, { certificate, newDatabase: () => createDatabase(port) })
}

export async function startRedis() {
  const port = await freePort()
  const server = await supervise(REDIS.path, ['--port', port, '--bind', '127.0.0.1', '--save', ''], port, {
    cwd: openFolder(),
  })
  return Object.assign(server, { url: `redis://127.0.0.1:${port}` })
}

export async function startMemcached() {
  const port = await freePort()
  const server = await supervise(MEMCACHED.path, ['-p', port, '-l', '127.0.0.1'], port, {
    ...unprivileged,
    signal: 'SIGKILL',
  })
  return Object.assign(server, { url: `memcache://127.0.0.1:${port}` })
}
