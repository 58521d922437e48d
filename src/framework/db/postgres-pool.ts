import type pg from 'pg'
import { within } from '../support/deadline.js'
import { messageOf, OutageError } from '../support/errors.js'
import { type Connection, type DatabaseOptions, RELEASED, type Result } from './engine.js'
import { explainConnectError, explainQueryError } from './postgres-errors.js'

const TYPE = { bigint: 20, date: 1082 }
/** The server gets this long to report a deadline itself. After that it counts as silent. */
const GRACE_SECONDS = 1
/** While the server is silent, a request waits only this long to see whether it is back. */
const PROBE_SECONDS = 1

/** Lends connections whose every wait has a deadline, and drops those that may be dead. */
export class PostgresPool {
  readonly #pool: pg.Pool
  /** Counts the silences. A connection from before the latest is not trusted. */
  #era = 0
  readonly #eraOf = new WeakMap<pg.PoolClient, number>()
  readonly #broken = new WeakSet<pg.PoolClient>()
  #isSilent = false

  constructor(
    driver: typeof pg,
    private readonly options: DatabaseOptions,
  ) {
    const types = new driver.TypeOverrides()
    types.setTypeParser(TYPE.bigint, Number)
    // The default makes a calendar day a Date in the server's zone, which shifts it.
    types.setTypeParser(TYPE.date, String)
    this.#pool = new driver.Pool({
      connectionString: options.location,
      types,
      max: options.poolSize,
      connectionTimeoutMillis: options.timeouts.connectSeconds * 1000,
      keepAlive: true,
      allowExitOnIdle: true,
    })
    // A lost connection fails its own query and leaves the pool. Unheard, these events would end the process.
    this.#pool.on('error', () => {}).on('connect', (client) => client.on('error', () => this.#broken.add(client)))
  }

  /** `seconds` is the deadline for each of its queries. */
  async lend(seconds: number): Promise<Connection> {
    const lending = this.#checkOut().then((client) => this.#wrap(client, seconds))
    if (!this.#isSilent) return lending
    return within(PROBE_SECONDS, lending, () => {
      lending.then(
        ({ release }) => release(),
        () => {},
      )
      return new OutageError('PostgreSQL is still not answering.')
    })
  }

  close(): Promise<void> {
    return this.#pool.end()
  }

  async #checkOut(): Promise<pg.PoolClient> {
    for (;;) {
      const client = await this.#pool.connect().catch((error) => Promise.reject(this.#explainNoConnection(error)))
      if (!this.#eraOf.has(client)) await this.#setUp(client)
      if (this.#eraOf.get(client) === this.#era) return client
      discard(client)
    }
  }

  #explainNoConnection(error: unknown): Error {
    const { poolSize, timeouts } = this.options
    const message = messageOf(error)
    if (message.includes('timeout exceeded'))
      return new OutageError(
        `All ${poolSize} connections to PostgreSQL were in use for ${timeouts.connectSeconds} s. The settings are poolSize and timeouts.connectSeconds.`,
      )
    if (message.includes('connection timeout')) this.#noteSilence()
    return explainConnectError(error)
  }

  /**
   * The server keeps the deadlines too, so that it frees the locks of a process that has frozen. They are not sent
   * with the handshake, where PgBouncer refuses them. A stricter one from the URL or the role stays.
   */
  async #setUp(client: pg.PoolClient): Promise<void> {
    const { querySeconds, lockSeconds, transactionSeconds, connectSeconds } = this.options.timeouts
    const wanted = Object.entries({
      statement_timeout: querySeconds,
      lock_timeout: lockSeconds,
      idle_in_transaction_session_timeout: transactionSeconds && transactionSeconds + GRACE_SECONDS,
      // Ends a statement whose client has hung up. Servers before 14 lack it, and those on Windows refuse it.
      client_connection_check_interval: 1,
    }).map(([name, seconds]) => `('${name}', ${Math.min(Math.ceil(seconds * 1000), 2 ** 31 - 1)})`)
    const sql = `select set_config(name, ms::text, false) from pg_settings join (values ${wanted}) as wanted (name, ms) using (name)
      where case when vartype = 'integer' then ms > 0 and setting::bigint not between 1 and ms end
      and (name not like 'client%' or version() ~ 'linux')`
    try {
      await this.#query(client, sql, [], connectSeconds)
    } catch (error) {
      discard(client)
      throw error
    }
    this.#eraOf.set(client, this.#era)
    this.#isSilent = false
  }

  #wrap(client: pg.PoolClient, seconds: number): Connection {
    let ending: unknown
    const end = (reason: unknown, isReusable: boolean): void => {
      if (ending !== undefined) return
      ending = reason
      if (isReusable && !this.#broken.has(client)) client.release()
      else discard(client)
    }
    return {
      query: async (sql, parameters = []) => {
        if (ending !== undefined) throw ending
        try {
          return await this.#query(client, sql, parameters, seconds && seconds + GRACE_SECONDS)
        } catch (error) {
          if (this.#broken.has(client)) end(error, false)
          throw ending ?? error
        }
      },
      release: () => end(RELEASED, true),
      abandon: (reason) => end(reason, false),
    }
  }

  async #query(client: pg.PoolClient, sql: string, parameters: readonly unknown[], seconds: number): Promise<Result> {
    const began = performance.now()
    const answer = client.query(sql, [...parameters]).catch((cause) => {
      if (Object(cause).severity === 'FATAL') this.#broken.add(client)
      if (!this.#broken.has(client)) throw explainQueryError(cause)
      throw new OutageError(`The connection to PostgreSQL was lost: ${messageOf(cause)}.`, { cause })
    })
    const { rows, rowCount, command } = await within(seconds, answer, () => {
      this.#broken.add(client)
      this.#noteSilence()
      return new OutageError(`PostgreSQL did not answer within ${seconds} s.`)
    })
    this.options.onTimed(sql, performance.now() - began)
    // PostgreSQL answers the commit of a failed transaction with a rollback, and no error.
    if (sql === 'commit' && command === 'ROLLBACK')
      throw new Error('The transaction was rolled back, because a statement in it failed.')
    return { rows, numAffectedRows: BigInt(rowCount ?? 0) }
  }

  #noteSilence(): void {
    this.#era++
    this.#isSilent = true
  }
}

/** A polite goodbye would wait for an answer. */
function discard(client: pg.PoolClient): void {
  ;(client as unknown as pg.Client).connection.stream.destroy()
  client.release(true)
}
