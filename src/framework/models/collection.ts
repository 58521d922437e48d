// What `Model.as(user)` offers.
import type { Fields, Flat, Inputs, OptionsOf } from '../fields/field.js'
import type { Changes, Filter, HasMany, ModelRecord, Name, Right, Updates, WholeRecord } from './record.js'

export type Id = number | string | undefined

/** What `with` can load, by name. */
export type Relations<C extends Fields, H> = string extends keyof C
  ? Record<string, unknown>
  : {
      [K in keyof C as OptionsOf<C[K]> extends { target: unknown } ? K : never]: OptionsOf<C[K]> extends {
        target: infer Target
      }
        ? Target | null
        : never
    } & {
      [K in keyof H]: H[K] extends HasMany<infer Child> ? Child[] : never
    }

export interface Page<R> {
  records: R[]
  page: number
  hasNext: boolean
}

/** The records of a model that one user may read. Each narrowing returns a new collection. */
export interface Collection<C extends Fields, R, Related> {
  /** A condition whose value is `undefined` matches nothing. */
  where(filter: Filter<C>): Collection<C, R, Related>
  /** The records that have `text`, ignoring case, in one of these columns which the user may read. */
  search(text: string, columns: ReadonlyArray<Name<C>>): Collection<C, R, Related>
  /** Blank values come last. Ties, and a collection with no order, go by id. */
  orderBy(column: Name<C> | 'id', direction?: 'asc' | 'desc'): Collection<C, R, Related>
  limit(count: number): Collection<C, R, Related>
  /** Loads references and has-manys, with one query for each name. What the user may not read is null or left out. */
  with<K extends keyof Related & string>(...names: K[]): Collection<C, Flat<Omit<R, K> & Pick<Related, K>>, Related>
  /** Includes private columns, but never password hashes. For superusers only. */
  withPrivate(): Collection<C, Flat<R & Omit<WholeRecord<C>, keyof R>>, Related>
  /** Locks the records that it reads until the transaction ends, so that they stay as they were read. */
  forUpdate(): Collection<C, R, Related>
  all(): Promise<R[]>
  first(): Promise<R | undefined>
  /** Undefined if there is no such record, or the user may not read it. */
  get(id: number | string | null | undefined): Promise<R | undefined>
  /** Pages count from 1, and hold 20 records by default. */
  page(page: number, size?: number): Promise<Page<R>>
  count(): Promise<number>
}

/** A model as one user may use it: all its readable records, and the writes. A refused write throws. */
export interface Access<C extends Fields, Related> extends Collection<C, ModelRecord<C>, Related> {
  create(values: Inputs<C>): Promise<ModelRecord<C>>
  /** Writes the columns that are given and differ. A 409 refuses one that this action read, if it has changed since. */
  update(id: Id, changes: Changes<C> | Updates<C>): Promise<ModelRecord<C>>
  delete(id: Id): Promise<void>
  /** Asks the access rule, about a stored record by its id, or for `create` about proposed values. */
  can(right: Right, subject?: Id | Changes<C>, column?: Name<C>): Promise<boolean>
  /** Whether a password column holds this password. For superusers only. It takes as long for an id that is absent. */
  checkPassword(id: Id, column: Name<C>, password: string): Promise<boolean>
}
