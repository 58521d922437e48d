import { currentReads } from '../bus/reads.js'
import { and, type Condition, isIn, valuesOf } from './condition.js'
import type { Guard } from './guard.js'
import { fromCursor, type OrderKey, orderClause, toCursor } from './order.js'
import type { Row } from './record.js'
import {
  type Count,
  type Counts,
  columnsOfOrder,
  countInSql,
  finishCount,
  type Order,
  planCount,
  planOrder,
} from './related-values.js'
import { type Extra, fetchRows, noteSeen } from './rows.js'
import { BY_ID, check, type Found, positionOf, type Scanning, type Selection, scan, searchFlags } from './scan.js'
import { type Narrowing, select } from './selection.js'
import { Statement } from './statement.js'
import type { Table } from './table.js'
import { MOST_WATCHED, watchRows } from './watches.js'

export interface QuerySpec extends Required<Narrowing> {
  order: Order
  offset: number
  limit: number | undefined
  locks: boolean
  counts: Counts
  /** What to load of each relation. */
  relations: Readonly<Record<string, QuerySpec>>
}

export const EVERYTHING: QuerySpec = {
  filters: [],
  searches: [],
  order: [],
  offset: 0,
  limit: undefined,
  includesPrivate: false,
  locks: false,
  counts: {},
  relations: {},
}

/** One read for one user. SQL pages and counts only where it is known to select what the user may see. */
export class Query {
  /** The counts that SQL works out. */
  readonly extras: Extra[]
  #total: number | undefined

  private constructor(
    readonly selection: Selection,
    readonly keys: readonly OrderKey[],
    private readonly counts: readonly Count[],
    readonly spec: QuerySpec,
  ) {
    this.extras = counts.filter(({ children }) => children.isExact).map((count) => countInSql(count))
  }

  static async plan(guard: Guard, table: Table, spec: QuerySpec, alsoUsed: readonly string[] = []): Promise<Query> {
    const selection = await select(guard, table, spec, [...columnsOfOrder(table, spec.order), ...alsoUsed])
    const counts: Count[] = []
    for (const [name, filters] of Object.entries(spec.counts)) counts.push(await planCount(guard, table, name, filters))
    return new Query(selection, await planOrder(guard, table, spec.order, spec.counts), counts, spec)
  }

  /** With a condition that the framework adds, on columns that it has named as used. */
  within(condition: Condition): Query {
    return new Query(
      { ...this.selection, where: and([condition, this.selection.where]) },
      this.keys,
      this.counts,
      this.spec,
    )
  }

  /** With `isCounted` the same statement finds the total, if SQL can. */
  async records(isCounted = false): Promise<Row[]> {
    const { selection, keys } = this
    const { offset, limit, locks } = this.spec
    const isWhole = offset === 0 && limit === undefined
    const namesItsIds = valuesOf(selection.where, 'id') !== undefined
    if (!selection.isExact && !(isWhole && namesItsIds)) return (await this.#collect()).records
    const counts = isCounted && selection.isExact && !locks
    const extras = counts ? [...this.extras, (statement: Statement) => `(${this.#counting(statement)})`] : this.extras
    const rest: Extra = (statement, alias) => orderClause(keys, statement, alias) + this.window(statement)
    const rows = await fetchRows(selection.table, selection.where, {
      extras: [...extras, ...searchFlags(selection)],
      locks,
      rest,
    })
    if (counts && rows[0]) this.#total = Number(rows[0][`_${this.extras.length}`])
    return this.finish(await check(selection, rows, extras.length), 0)
  }

  async pageAfter(cursor: string | undefined, size: number): Promise<{ records: Row[]; next: string | undefined }> {
    const { name } = this.selection.table
    const after = cursor === undefined ? undefined : fromCursor(name, this.keys, cursor)
    const { found, records } = await this.#collect({ after }, 0, size + 1)
    const last = found.length > size ? found[size - 1] : undefined
    return { records: records.slice(0, size), next: last && toCursor(name, this.keys, positionOf(this.keys, last.row)) }
  }

  async *batches(): AsyncGenerator<Row[]> {
    this.watch('all')
    for await (const found of this.stream()) yield await this.finish(found, this.keys.length, false)
  }

  /** The number of records, whatever the offset and the limit. */
  async total(): Promise<number> {
    if (this.#total !== undefined) return this.#total
    const { table, isExact } = this.selection
    const { locks } = this.spec
    this.watch([])
    if (!isExact || locks) {
      let total = 0
      for await (const { length } of scan(this.selection, { keys: [BY_ID], locks })) total += length
      return total
    }
    const statement = new Statement(table)
    const [row] = await statement.run(this.#counting(statement))
    return Number(row?.total)
  }

  /** The offset and the limit, as SQL. */
  window(statement: Statement): string {
    const { offset, limit } = this.spec
    const most = limit === undefined && offset === 0 ? '' : ` limit ${limit ?? Number.MAX_SAFE_INTEGER}`
    return offset > 0 ? `${most} offset ${statement.value(offset)}` : most
  }

  /** Notes, for a live region, that the answer rests on which rows are selected and on these of their columns. */
  watch(columns: readonly string[] | 'all'): void {
    const { table, where, isExact, used } = this.selection
    watchRows(table, where, isExact && columns !== 'all' ? [...used, ...columns] : 'all')
  }

  /** Gives records their counts, which are the rows' extras from `first` on, and notes that they have been read. */
  async finish(found: readonly Found[], first: number, watches = true): Promise<Row[]> {
    const { table } = this.selection
    const records = found.map(({ record }) => record)
    noteSeen(table, records, this.spec.locks)
    if (watches && currentReads()) {
      const areFew = records.length <= MOST_WATCHED
      this.watch(areFew ? [] : 'all')
      if (areFew)
        watchRows(
          table,
          isIn(
            'id',
            records.map(({ id }) => id),
          ),
          'all',
        )
    }
    let extra = first
    for (const count of this.counts) {
      const name = count.children.isExact && `_${extra++}`
      if (name) for (const { record, row } of found) record[count.name] = Number(row[name])
      await finishCount(count, records)
    }
    return records
  }

  async *stream(
    scanning: Partial<Scanning> = {},
    offset = this.spec.offset,
    limit = this.spec.limit,
  ): AsyncGenerator<Found[]> {
    const { selection, keys, extras, spec } = this
    const end = offset + (limit ?? Number.POSITIVE_INFINITY)
    const size = limit === undefined ? undefined : selection.isExact ? end : end * 2 + 20
    let seen = 0
    if (limit === 0) return
    for await (const batch of scan(selection, { keys, extras, locks: spec.locks, size, ...scanning })) {
      yield batch.slice(Math.max(0, offset - seen), end - seen)
      seen += batch.length
      if (seen >= end) return
    }
  }

  #counting(statement: Statement): string {
    const { table, where } = this.selection
    const alias = statement.alias()
    return `select count(1) as total from "${table.tableName}" ${alias} where ${statement.where(table, alias, where)}`
  }

  async #collect(...window: Parameters<Query['stream']>): Promise<{ found: Found[]; records: Row[] }> {
    const found: Found[] = []
    for await (const batch of this.stream(...window)) found.push(...batch)
    return { found, records: await this.finish(found, this.keys.length) }
  }
}
