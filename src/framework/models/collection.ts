// What `Model.as(user)` offers.
import type { Readable } from 'node:stream'
import type { Attachment } from '../fields/attachment.js'
import type { Fields, Flat, ValueOf } from '../fields/field.js'
import type {
  ColumnsOf,
  Filter,
  FilterOn,
  HasManyOf,
  ReferenceName,
  TargetOfColumn,
  TargetOfMany,
} from './filter-types.js'
import type { Changes, HasMany, ModelRecord, Name, NewValues, Right, Updates, WholeRecord } from './record.js'

export type Id = number | string | undefined

type IsLoose<C> = string extends keyof C ? true : false
type ManyName<C, H> = IsLoose<C> extends true ? string : Name<H>
type RelationName<C extends Fields, H> = IsLoose<C> extends true ? string : ReferenceName<C> | Name<H>
type LinkName<C, H> =
  IsLoose<C> extends true ? string : { [K in Name<H>]: H[K] extends HasMany<unknown, never> ? never : K }[Name<H>]
type TargetOf<C, H, K> = K extends keyof H
  ? TargetOfMany<H[K]>
  : IsLoose<C> extends true
    ? unknown
    : TargetOfColumn<C[K & keyof C]>
type RecordAt<T> = ModelRecord<ColumnsOf<T>>
type Loaded<C, H, K, Related> = IsLoose<C> extends true ? unknown : K extends keyof H ? Related[] : Related | null

/** A column of a referenced record, as `author.name`. */
type Path<C extends Fields> = {
  [K in ReferenceName<C>]: `${K}.${Name<ColumnsOf<TargetOfColumn<C[K]>>>}`
}[ReferenceName<C>]
type NameOf<C extends Fields, T> =
  IsLoose<C> extends true ? string : { [K in Name<C>]: ValueOf<C[K]> extends T ? K : never }[Name<C>]
type Ranked<C extends Fields> = NameOf<C, number | Date | string> | 'id'
type ValueAt<C extends Fields, K> = K extends 'id' ? number : ValueOf<C[K & keyof C]>

export interface Page<R> {
  records: R[]
  page: number
  hasNext: boolean
}

export interface CursorPage<R> {
  records: R[]
  /** The cursor for the next page, if there is one. */
  next: string | undefined
}

/** Each gives one object for each group, in the order of the groups' values. */
export interface Groups<C extends Fields, Keys> {
  count(): Promise<Array<Flat<Keys & { count: number }>>>
  sum(column: NameOf<C, number>): Promise<Array<Flat<Keys & { sum: number }>>>
  avg(column: NameOf<C, number>): Promise<Array<Flat<Keys & { avg: number | null }>>>
  min<K extends Ranked<C>>(column: K): Promise<Array<Flat<Keys & { min: ValueAt<C, K> | null }>>>
  max<K extends Ranked<C>>(column: K): Promise<Array<Flat<Keys & { max: ValueAt<C, K> | null }>>>
}

/** The records of a model that one user may read. Each narrowing returns a new collection. `for await` goes through them. */
export interface Collection<C extends Fields, R, H> extends AsyncIterable<R> {
  /** A condition whose value is `undefined` matches nothing, and nor does a `not` or a `none` around it. */
  where(filter: Filter<C, H>): Collection<C, R, H>
  /** The records that have `text`, ignoring case, in one of these columns which the user may read. */
  search(text: string, columns: ReadonlyArray<Name<C> | Path<C>>): Collection<C, R, H>
  /** By a column, by `author.name` or by `commentsCount`. Blank values come last, and ties go by id. */
  orderBy(name: Name<C> | 'id' | Path<C> | `${Name<H>}Count`, direction?: 'asc' | 'desc'): Collection<C, R, H>
  limit(count: number): Collection<C, R, H>
  offset(count: number): Collection<C, R, H>
  /** Loads a relation as `narrow` says. Its order, offset and limit count for each record. */
  with<K extends RelationName<C, H>, Related>(
    name: K,
    narrow: (
      related: Collection<ColumnsOf<TargetOf<C, H, K>>, RecordAt<TargetOf<C, H, K>>, HasManyOf<TargetOf<C, H, K>>>,
    ) => { all(): Promise<Related[]> },
  ): Collection<C, Flat<Omit<R, K> & { [N in K]: Loaded<C, H, N, Related> }>, H>
  /** Loads references and has-manys, with one query for each name. What the user may not read is null or left out. */
  with<K extends RelationName<C, H>>(
    ...names: K[]
  ): Collection<C, Flat<Omit<R, K> & { [N in K]: Loaded<C, H, N, RecordAt<TargetOf<C, H, N>>> }>, H>
  /** Gives each record the number of its related ones that the user may read, as `commentsCount`. */
  withCount<K extends ManyName<C, H>>(
    name: K,
    filter?: FilterOn<TargetOf<C, H, K>>,
  ): Collection<C, Flat<R & Record<`${K}Count`, number>>, H>
  /** Includes private columns, but never password hashes. For superusers only. */
  withPrivate(): Collection<C, Flat<R & Omit<WholeRecord<C>, keyof R>>, H>
  /** Locks the records that it reads until the transaction ends, so that they stay as they were read. */
  forUpdate(): Collection<C, R, H>
  all(): Promise<R[]>
  first(): Promise<R | undefined>
  /** Undefined if there is no such record, or the user may not read it. Calls that are made together share a query. */
  get(id: number | string | null | undefined): Promise<R | undefined>
  /** With the number of records on all pages. */
  page(page: number, size: number | undefined, options: { total: true }): Promise<Page<R> & { total: number }>
  page(page: number, size: number | undefined, options: { total: boolean }): Promise<Page<R> & { total?: number }>
  /** Pages count from 1, and hold 20 records by default. */
  page(page: number, size?: number): Promise<Page<R>>
  /** The page after a cursor, or with none the first. Records that come and go meanwhile do not shift it. */
  pageAfter(cursor: string | null | undefined, size?: number): Promise<CursorPage<R>>
  count(): Promise<number>
  /** 0 if there are no values. */
  sum(column: NameOf<C, number>): Promise<number>
  avg(column: NameOf<C, number>): Promise<number | null>
  /** Of numbers, dates or times. */
  min<K extends Ranked<C>>(column: K): Promise<ValueAt<C, K> | null>
  max<K extends Ranked<C>>(column: K): Promise<ValueAt<C, K> | null>
  groupBy<K extends Name<C>>(...columns: K[]): Groups<C, Pick<WholeRecord<C>, K & keyof WholeRecord<C>>>
  /** Updates each record, with its rules and hooks, or none of them. Gives their number. */
  updateAll(changes: Changes<C> | Updates<C>): Promise<number>
  deleteAll(): Promise<number>
}

/** A model as one user may use it: all its readable records, and the writes. A refused write throws. */
export interface Access<C extends Fields, H, Rights = never> extends Collection<C, ModelRecord<C>, H> {
  create(values: NewValues<C>): Promise<ModelRecord<C>>
  /** Creates each record, with its rules and hooks, or none of them. */
  createAll(list: Iterable<NewValues<C>>): Promise<Array<ModelRecord<C>>>
  /** Writes the columns that are given and differ. A 409 refuses one that this action read, if it has changed since. */
  update(id: Id, changes: Changes<C> | Updates<C>): Promise<ModelRecord<C>>
  /** Updates the record that has this key, or creates it. The key's columns must be those of a unique index. */
  upsert(key: Changes<C>, values?: Changes<C> | Updates<C>): Promise<ModelRecord<C>>
  delete(id: Id): Promise<void>
  /** Creates and deletes links, under their own model's rules, until the record is linked to just these. */
  setLinks(id: Id, name: LinkName<C, H>, targets: Iterable<number | string>): Promise<void>
  /** Asks about each of these records, in one query. */
  can(right: Right | Rights, subjects: ReadonlyArray<Id | { id: number }>, column?: Name<C>): Promise<boolean[]>
  /** Asks the access rule, about a stored record by its id, or for `create` about proposed values. */
  can(right: Right | Rights, subject?: Id | Changes<C> | { id: number }, column?: Name<C>): Promise<boolean>
  /** The content of a file in a record, as the record is now. A 404 unless the user may read it there. */
  openFile(file: Attachment): Promise<Readable>
  /** Whether a query on these columns needs no scan, as no rule that is a function has to see each row. */
  staysInSql(...columns: Array<Name<C>>): boolean
  /** Whether a password column holds this password. For superusers only. It takes as long for an id that is absent. */
  checkPassword(id: Id, column: Name<C>, password: string): Promise<boolean>
}
