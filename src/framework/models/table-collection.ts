import type { CurrentUser } from '../session/user.js'
import { UsageError } from '../support/errors.js'
import { isNoted, reportStep } from '../support/trace.js'
import { aggregate, type Measure } from './aggregates.js'
import { batched, copyOf } from './batch.js'
import { writeAll } from './bulk.js'
import type { CursorPage, Groups, Page } from './collection.js'
import { isIn } from './condition.js'
import { Guard } from './guard.js'
import { loadRelations } from './load-relations.js'
import { EVERYTHING, Query, type QuerySpec } from './query.js'
import type { Row } from './record.js'
import { relationOf } from './relations.js'
import { asId, noteLock } from './rows.js'
import type { Table } from './table.js'

function checkCount(method: string, count: number, least: number): number {
  if (Number.isSafeInteger(count) && count >= least) return count
  throw new UsageError(`${method}() needs a whole number of ${least} or more, not ${count}.`)
}

/** Unlike plain JSON, it keeps `{ owner: undefined }` apart from `{}`, and a date from its text. */
function describeSpec(spec: QuerySpec): string {
  return JSON.stringify(spec, function (this: Record<string, unknown>, key, value) {
    const isPlain = typeof this[key] === 'string' || (typeof value === 'object' && value !== null)
    return isPlain ? value : `\0${String(value)}`
  })
}

/** What stands behind `Collection`, which says what each method does. */
export class TableCollection {
  readonly #table: Table
  readonly #user: CurrentUser
  readonly #spec: QuerySpec

  constructor(table: Table, user: CurrentUser, spec: QuerySpec = EVERYTHING) {
    this.#table = table
    this.#user = user
    this.#spec = spec
  }

  where(filter: unknown): TableCollection {
    return this.#and({ filters: [...this.#spec.filters, filter] })
  }

  search(text: string, columns: readonly string[]): TableCollection {
    return this.#and({ searches: [...this.#spec.searches, { text, columns }] })
  }

  orderBy(name: string, direction: 'asc' | 'desc' = 'asc'): TableCollection {
    if (direction !== 'asc' && direction !== 'desc')
      throw new UsageError(`orderBy() takes 'asc' or 'desc', not "${direction}".`)
    return this.#and({ order: [...this.#spec.order, [name, direction]] })
  }

  limit(count: number): TableCollection {
    return this.#and({ limit: checkCount('limit', count, 0) })
  }

  offset(count: number): TableCollection {
    return this.#and({ offset: checkCount('offset', count, 0) })
  }

  with(...names: Array<string | ((related: TableCollection) => unknown)>): TableCollection {
    const [name, narrow] = names
    const { relations } = this.#spec
    if (typeof narrow !== 'function')
      return this.#and({ relations: { ...Object.fromEntries(names.map((own) => [own, EVERYTHING])), ...relations } })
    const { target } = relationOf(this.#table, name as string)
    const related = narrow(new TableCollection(target, this.#user))
    if (!(related instanceof TableCollection) || related.#table !== target || related.#spec.locks)
      throw new UsageError(
        `with('${name}', …) on ${this.#table.name} must return the collection that it is given, narrowed but neither run nor locked.`,
      )
    return this.#and({ relations: { ...relations, [name as string]: related.#spec } })
  }

  withCount(name: string, ...filters: unknown[]): TableCollection {
    return this.#and({ counts: { ...this.#spec.counts, [name]: filters } })
  }

  withPrivate(): TableCollection {
    if (this.#user.isSuperuser !== true)
      throw new UsageError(`Only a superuser can read the private columns of ${this.#table.name}.`)
    return this.#and({ includesPrivate: true })
  }

  forUpdate(): TableCollection {
    if (!this.#table.home.db.isInTransaction)
      throw new UsageError(
        `forUpdate() on ${this.#table.name} is outside any transaction, so its lock would hold nothing. Call it in an action’s run, or in ctx.db.transaction().`,
      )
    return this.#and({ locks: true })
  }

  async all(): Promise<Row[]> {
    return this.#run(await this.#plan())
  }

  async first(): Promise<Row | undefined> {
    return (await this.#run(await this.#plan({ limit: 1 })))[0]
  }

  async get(id: unknown): Promise<Row | undefined> {
    const wanted = asId(id)
    if (wanted === undefined) return undefined
    const load = async (ids: number[]): Promise<Map<number, Row>> => {
      const query = await this.#plan({ offset: 0, limit: undefined })
      return new Map((await this.#run(query.within(isIn('id', ids)))).map((record) => [record.id, record]))
    }
    if (this.#spec.locks) {
      noteLock(this.#table, wanted)
      return (await load([wanted])).get(wanted)
    }
    const name = this.#spec === EVERYTHING ? 'get' : describeSpec(this.#spec)
    const record = await batched(this.#table, this.#user, name, wanted, load)
    if (record === undefined && isNoted()) this.#noteMiss(wanted)
    // Each caller may change its own, and the others may be in other requests.
    return copyOf(record)
  }

  async page(page: number, size = 20, { total }: { total?: boolean } = {}): Promise<Page<Row> & { total?: number }> {
    const skipped = (checkCount('page', page, 1) - 1) * checkCount('page', size, 1)
    const { offset, limit = Number.POSITIVE_INFINITY } = this.#spec
    const query = await this.#plan({
      offset: Math.min(offset + skipped, Number.MAX_SAFE_INTEGER),
      limit: Math.max(0, Math.min(size + 1, limit - skipped)),
    })
    const records = await this.#run(query, total)
    const hasNext = records.length > size
    if (hasNext) records.pop()
    if (!total) return { records, page, hasNext }
    const isLast = !hasNext && (records.length > 0 || page === 1)
    return { records, page, hasNext, total: isLast ? skipped + records.length : this.#inWindow(await query.total()) }
  }

  async pageAfter(cursor: string | null | undefined, size = 20): Promise<CursorPage<Row>> {
    if (this.#spec.offset > 0 || this.#spec.limit !== undefined)
      throw new UsageError(
        `pageAfter() on ${this.#table.name} cannot follow offset() or limit(), as a cursor does not count records. Use page().`,
      )
    const query = await this.#plan()
    const page = await query.pageAfter(cursor || undefined, checkCount('pageAfter', size, 1))
    await this.#load(query, page.records)
    return page
  }

  async *[Symbol.asyncIterator](): AsyncIterator<Row> {
    const query = await this.#plan()
    for await (const records of query.batches()) yield* await this.#load(query, records)
  }

  async count(): Promise<number> {
    return this.#inWindow(await (await this.#plan({ counts: {} })).total())
  }

  sum(column: string): Promise<unknown> {
    return this.#measureAll('sum', column)
  }

  avg(column: string): Promise<unknown> {
    return this.#measureAll('avg', column)
  }

  min(column: string): Promise<unknown> {
    return this.#measureAll('min', column)
  }

  max(column: string): Promise<unknown> {
    return this.#measureAll('max', column)
  }

  groupBy(...groups: string[]): Record<keyof Groups<never, never>, (column: string) => Promise<unknown>> {
    const by = (measure: Measure) => (column: string) => this.#measure(groups, measure, column)
    return { count: () => by('count')('id'), sum: by('sum'), avg: by('avg'), min: by('min'), max: by('max') }
  }

  updateAll(changes: Record<string, unknown>): Promise<number> {
    return writeAll(this.#table, this.#user, this.#spec, (write, id) => write.update(id, changes))
  }

  deleteAll(): Promise<number> {
    return writeAll(this.#table, this.#user, this.#spec, (write, id) => write.delete(id))
  }

  #and(changes: Partial<QuerySpec>): TableCollection {
    return new TableCollection(this.#table, this.#user, { ...this.#spec, ...changes })
  }

  /** SQL has applied the rule, so a record that is hidden cannot be told from one that is not there. */
  #noteMiss(id: number): void {
    const { name, place } = this.#table
    if (new Guard(this.#user).rules.readable(this.#table) !== true)
      reportStep(() => ({
        kind: 'refusal',
        name: `${name}: get() found no record that the read rule lets through`,
        place,
        values: id,
      }))
  }

  #inWindow(total: number): number {
    const { offset, limit = total } = this.#spec
    return Math.min(Math.max(0, total - offset), limit)
  }

  #plan(changes?: Partial<QuerySpec>): Promise<Query> {
    return Query.plan(new Guard(this.#user), this.#table, changes ? { ...this.#spec, ...changes } : this.#spec)
  }

  #run(query: Query, isCounted?: boolean): Promise<Row[]> {
    const reading = query.records(isCounted)
    return this.#spec.relations === EVERYTHING.relations
      ? reading
      : reading.then((records) => this.#load(query, records))
  }

  async #load({ selection }: Query, records: Row[]): Promise<Row[]> {
    await loadRelations(selection.guard, this.#table, records, this.#spec.relations)
    return records
  }

  #measure(groups: readonly string[], measure: Measure, column: string): Promise<Array<Record<string, unknown>>> {
    return aggregate(new Guard(this.#user), this.#table, this.#spec, { groups, measure, column })
  }

  async #measureAll(measure: Measure, column: string): Promise<unknown> {
    return (await this.#measure([], measure, column))[0]?.[measure]
  }
}
