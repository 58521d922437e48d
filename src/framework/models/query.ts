import { type CompiledQuery, sql } from 'kysely'
import type { CurrentUser } from '../session/user.js'
import { allOf } from '../support/awaitable.js'
import { UsageError } from '../support/errors.js'
import { type AnyFilter, columnsIn, toExpression } from './filters.js'
import { Guard } from './guard.js'
import type { Row } from './record.js'
import { fetchRows, from, type Select } from './rows.js'
import type { Table } from './table.js'

export interface QuerySpec {
  filters: readonly AnyFilter[]
  searches: ReadonlyArray<{ text: string; columns: readonly string[] }>
  order: ReadonlyArray<readonly [column: string, direction: 'asc' | 'desc']>
  offset: number
  limit: number | undefined
  includesPrivate: boolean
  locks: boolean
}

const LARGEST_BATCH = 20_000

export function shownColumns(table: Table, includesPrivate = false): string[] {
  return includesPrivate ? table.selected.slice(1) : table.visible
}

/**
 * One read for one user. SQL pages and counts only where it is known to select what the user may see. Otherwise rows
 * are checked one by one, and a row whose filtered or sorted column is hidden is left out whatever its value.
 */
export class Query {
  readonly guard: Guard
  readonly #used: string[]
  readonly #searched: string[]
  readonly #shown: string[]

  constructor(
    private readonly table: Table,
    private readonly user: CurrentUser,
    private readonly spec: QuerySpec,
  ) {
    this.guard = new Guard(user)
    this.#shown = shownColumns(table, spec.includesPrivate)
    this.#used = [...spec.filters.flatMap(columnsIn), ...spec.order.map(([column]) => column)].filter(
      (column) => column !== 'id',
    )
    this.#searched = spec.searches.flatMap(({ columns }) => columns)
    const barred = [...this.#used, ...this.#searched].find(
      (column) => table.isPrivate(column) && !this.#shown.includes(column),
    )
    if (barred)
      throw new UsageError(
        `${table.name}.${barred} is private. Only a superuser can query it, after withPrivate(), and nobody a password.`,
      )
  }

  async records(): Promise<Row[]> {
    const { offset, limit } = this.spec
    if (this.#sqlSuffices || (offset === 0 && limit === undefined)) return this.#check(await this.#fetch(offset, limit))
    const wanted = offset + (limit ?? Number.POSITIVE_INFINITY)
    const found: Row[] = []
    let seen = 0
    for await (const batch of this.#scan(Math.min(wanted * 2 + 20, LARGEST_BATCH))) {
      for (const record of batch) if (seen++ >= offset && seen <= wanted) found.push(record)
      if (seen >= wanted) break
    }
    return found
  }

  async count(): Promise<number> {
    if (this.#sqlSuffices && !this.spec.locks)
      return Number((await this.#filtered().select(sql`count(*)`.as('count')).executeTakeFirstOrThrow()).count)
    let count = 0
    for await (const batch of this.#scan(LARGEST_BATCH)) count += batch.length
    return count
  }

  get #sqlSuffices(): boolean {
    const { readScope } = this.table.options
    if (this.guard.readsAll(this.table)) return true
    return (
      readScope !== undefined &&
      this.user.isSuperuser !== true &&
      [...this.#used, ...this.#searched].every((column) => readScope.columns?.includes(column))
    )
  }

  #filtered(): Select {
    const { table, user, spec } = this
    const scope = user.isSuperuser === true ? undefined : table.options.readScope?.rows(user)
    const searches = spec.searches.map(({ text, columns }) => ({
      or: columns.map((column) => ({ [column]: { contains: text } })),
    }))
    const filters = [...(scope ? [scope] : []), ...spec.filters, ...searches]
    return filters.reduce((query, filter) => query.where((eb) => toExpression(eb, table, filter)), from(table))
  }

  #fetch(offset: number, limit: number | undefined): Promise<Row[]> {
    const { table, spec } = this
    const hasConditions = spec.filters.length + spec.searches.length > 0 || table.options.readScope !== undefined
    if (hasConditions) return fetchRows(table, this.#compile(offset, limit), spec.locks)
    // Building the SQL costs as much as running it on a small table.
    const key = `${table.home.db.dialect} ${offset} ${limit} ${spec.order}`
    if (!table.statements.has(key)) table.statements.set(key, this.#compile(offset, limit))
    return fetchRows(table, table.statements.get(key) as CompiledQuery, spec.locks)
  }

  #compile(offset: number, limit: number | undefined): CompiledQuery {
    let query = this.#filtered()
    for (const [column, direction] of this.spec.order) {
      // The databases disagree on where nulls go. Saying so for a column that has none would keep its index from being used.
      const { required = false, default: fallback } =
        column === 'id' ? { required: true, default: undefined } : this.table.column(column).options
      query = query.orderBy(column, (order) =>
        required || fallback !== undefined ? order[direction]() : order[direction]().nullsLast(),
      )
    }
    query = query.orderBy('id', this.spec.order.at(-1)?.[1] ?? 'asc')
    if (limit !== undefined || offset > 0) query = query.limit(limit ?? Number.MAX_SAFE_INTEGER).offset(offset)
    return query.select(this.table.selected).compile()
  }

  async #check(rows: Row[]): Promise<Row[]> {
    const views = await allOf(rows.map((row) => this.guard.view(this.table, row, this.#shown)))
    return views.filter(
      (view): view is Row => view !== undefined && this.#used.every((column) => column in view) && this.#isFound(view),
    )
  }

  /** SQL may have matched a column that is hidden from this user. */
  #isFound(view: Row): boolean {
    return this.spec.searches.every(({ text, columns }) => {
      const wanted = text.normalize('NFC').toLowerCase()
      return (
        columns.every((column) => column in view) ||
        columns.some((column) =>
          String(view[column] ?? '')
            .toLowerCase()
            .includes(wanted),
        )
      )
    })
  }

  async *#scan(firstSize: number): AsyncGenerator<Row[]> {
    for (let offset = 0, size = firstSize; ; offset += size, size = Math.min(size * 4, LARGEST_BATCH)) {
      const rows = await this.#fetch(offset, size)
      yield await this.#check(rows)
      if (rows.length < size) return
      // SQLite answers without yielding, and other requests need their turn.
      await new Promise(setImmediate)
    }
  }
}
