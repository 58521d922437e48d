import type { Fields, Flat } from '../fields/field.js'
import type { CurrentUser } from '../session/user.js'
import { UsageError } from '../support/errors.js'
import type { Collection, Page } from './collection.js'
import { Query, type QuerySpec } from './query.js'
import type { Filter, Name, WholeRecord } from './record.js'
import { loadRelation } from './relations.js'
import { asId, noteLock, noteSeen } from './rows.js'
import type { Table } from './table.js'

interface Spec extends QuerySpec {
  relations: readonly string[]
}

const EVERYTHING: Spec = {
  filters: [],
  searches: [],
  order: [],
  offset: 0,
  limit: undefined,
  includesPrivate: false,
  locks: false,
  relations: [],
}

function checkCount(method: string, count: number, least: number): number {
  if (Number.isSafeInteger(count) && count >= least) return count
  throw new UsageError(`${method}() needs a whole number of ${least} or more, not ${count}.`)
}

export class TableCollection<C extends Fields, R, Related> implements Collection<C, R, Related> {
  readonly #table: Table
  readonly #user: CurrentUser
  readonly #spec: Spec

  constructor(table: Table, user: CurrentUser, spec: Spec = EVERYTHING) {
    this.#table = table
    this.#user = user
    this.#spec = spec
  }

  where(filter: Filter<C>): Collection<C, R, Related> {
    return this.#and({ filters: [...this.#spec.filters, filter] })
  }

  search(text: string, columns: ReadonlyArray<Name<C>>): Collection<C, R, Related> {
    return this.#and({ searches: [...this.#spec.searches, { text, columns }] })
  }

  orderBy(column: Name<C> | 'id', direction: 'asc' | 'desc' = 'asc'): Collection<C, R, Related> {
    if (direction !== 'asc' && direction !== 'desc')
      throw new UsageError(`orderBy() takes 'asc' or 'desc', not "${direction}".`)
    return this.#and({ order: [...this.#spec.order, [column, direction]] })
  }

  limit(count: number): Collection<C, R, Related> {
    return this.#and({ limit: checkCount('limit', count, 0) })
  }

  with<K extends keyof Related & string>(...names: K[]): Collection<C, Flat<Omit<R, K> & Pick<Related, K>>, Related> {
    return this.#and({ relations: [...new Set([...this.#spec.relations, ...names])] })
  }

  withPrivate(): Collection<C, Flat<R & Omit<WholeRecord<C>, keyof R>>, Related> {
    if (this.#user.isSuperuser !== true)
      throw new UsageError(`Only a superuser can read the private columns of ${this.#table.name}.`)
    return this.#and({ includesPrivate: true })
  }

  forUpdate(): Collection<C, R, Related> {
    if (!this.#table.home.db.isInTransaction)
      throw new UsageError(
        `forUpdate() on ${this.#table.name} is outside any transaction, so its lock would hold nothing. Call it in an action’s run, or in ctx.db.transaction().`,
      )
    return this.#and({ locks: true })
  }

  async all(): Promise<R[]> {
    const query = new Query(this.#table, this.#user, this.#spec)
    const records = await query.records()
    noteSeen(this.#table, records, this.#spec.locks)
    for (const name of this.#spec.relations) await loadRelation(query.guard, this.#table, records, name)
    return records as R[]
  }

  async first(): Promise<R | undefined> {
    return (await this.limit(1).all())[0]
  }

  async get(id: number | string | null | undefined): Promise<R | undefined> {
    const wanted = asId(id)
    if (wanted === undefined) return undefined
    if (this.#spec.locks) noteLock(this.#table, wanted)
    return this.where({ id: wanted } as Filter<C>).first()
  }

  async page(page: number, size = 20): Promise<Page<R>> {
    const offset = Math.min((checkCount('page', page, 1) - 1) * checkCount('page', size, 1), Number.MAX_SAFE_INTEGER)
    const records = await this.#and<R>({ offset, limit: size + 1 }).all()
    return { records: records.slice(0, size), page, hasNext: records.length > size }
  }

  async count(): Promise<number> {
    const count = await new Query(this.#table, this.#user, this.#spec).count()
    return Math.min(count, this.#spec.limit ?? count)
  }

  #and<Next>(changes: Partial<Spec>): Collection<C, Next, Related> {
    return new TableCollection(this.#table, this.#user, { ...this.#spec, ...changes })
  }
}
