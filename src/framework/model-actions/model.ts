import type { Action } from '../actions/action.js'
import type { Field, Fields, Flat, Inputs, OptionsOf, ValueOf, Values } from '../fields/field.js'
import { KINDS } from '../fields/kinds.js'
import type { Access, Collection } from '../models/collection.js'
import type { Parts, Rules } from '../models/declaration.js'
import type { Mixin } from '../models/mixin.js'
import type { ModelBase } from '../models/model.js'
import type { HasMany, ModelRecord, Name, Right } from '../models/record.js'
import { reference } from '../models/reference.js'
import { Table, type TableOptions } from '../models/table.js'
import { TableAccess } from '../models/table-access.js'
import type { CurrentUser } from '../session/user.js'
import { checkKeys } from '../support/errors.js'
import { pluralOf } from './plural.js'
import { searchAction } from './search-action.js'
import type { StoredRow, TableName } from './stored-types.js'
import { writeActions } from './write-actions.js'

/** The kinds of typed value that actions, regions and models are declared with. */
export const field: typeof KINDS & { reference: typeof reference } = { ...KINDS, reference }

type None = Record<never, never>
type Id = { id: Field<number, { required: true }> }
type Optional<C extends Fields> = {
  [K in keyof C]: Field<ValueOf<C[K]>, Omit<OptionsOf<C[K]>, 'required' | 'default'>>
}
type RowsOf<C extends Fields> = Field<
  Array<Values<Optional<C & Id>>>,
  { input: ReadonlyArray<Partial<Inputs<C & Id>>>; fields: C }
>
type RowOf<Many> = Many extends { row?: infer Row } ? Row : unknown
type Inline<H> = { [K in keyof H as RowOf<H[K]> extends Fields ? K : never]: RowsOf<Extract<RowOf<H[K]>, Fields>> }
/** A model with none has just its columns as fields. */
type WithInline<F extends Fields, H> = keyof Inline<H> extends never ? F : Extract<F & Inline<H>, Fields>

/** A model, with the four actions that follow from it. */
export interface Model<C extends Fields = Fields, H = unknown, Queries = unknown, Rights = never, TableIs = string>
  extends ModelBase<C, H, Queries, Rights> {
  /** Types only. */
  readonly types?: { table: TableIs; stored: StoredRow<C> }
  readonly Create: Action<WithInline<C, H>, { id: number }>
  readonly Update: Action<WithInline<Id & Optional<C>, H>, { id: number }>
  readonly Delete: Action<Id, { id: number }>
  readonly Search: Action<Fields, { search: Collection<C, ModelRecord<C>, H> }>
}

type AnyMixin = { columns?: Fields; members?(owner: never, find: never): unknown }
type MixedColumns<M> = M extends readonly [{ columns?: infer C }, ...infer Rest]
  ? NonNullable<C> & MixedColumns<Rest>
  : None
type MixedMembers<M> = M extends readonly [{ members?(owner: never, find: never): infer Members }, ...infer Rest]
  ? Members & MixedMembers<Rest>
  : unknown
type AllColumns<C extends Fields, M> = Extract<Flat<Omit<MixedColumns<M>, keyof C> & C>, Fields>

type Named<Rights extends string> = { [Right in Rights]?: unknown }

type Definition<C extends Fields, H, Queries, Rights extends string, TableIs> = NoInfer<Parts<C, H> & Rules<C>> &
  ({ access: object } | { currentUserCan: unknown }) & {
    access?: Named<Rights>
    rights?: Named<Rights>
    /** By default the name in snake case and the plural: `blog_entries`. */
    table?: TableIs
    /** The column that names a record in lists and pickers. By default the first text column. */
    label?: NoInfer<Name<C>>
    /** What several are called, where the usual English ending is wrong: `'Staff'`. */
    plural?: string
    hasMany?: H
    /** Queries of your own, which `as(user)` then has too. */
    collection?(records: NoInfer<Access<C, H>>, user: CurrentUser): Queries
  }

const KEYS =
  'columns mixins table label plural hasMany collection hooks indexes beforeAccess columnRights access currentUserCan rights readScope'.split(
    ' ',
  )

export class DeclaredModel {
  readonly table: Table
  readonly columns: Fields
  readonly hasMany: Record<string, HasMany>
  readonly label: string | undefined
  readonly plural: string
  readonly place: string
  /** The models that its mixins bring. */
  readonly companions: DeclaredModel[] = []
  /** The model that is registered under this name: this one, unless the app has replaced a plugin's. */
  registered: DeclaredModel = this
  readonly #queries: ((records: never, user: CurrentUser) => unknown) | undefined

  constructor(
    readonly name: string,
    definition: TableOptions &
      Parts<Fields> & {
        plural?: string
        mixins?: readonly Mixin[]
        collection?(records: never, user: CurrentUser): unknown
      },
  ) {
    const { mixins = [] } = definition
    this.table = new Table(name, definition, [...mixins, definition])
    checkKeys(definition, KEYS, `The model ${name} at ${this.table.place}`)
    this.columns = this.table.columns
    this.hasMany = definition.hasMany ?? {}
    this.label = this.table.label
    this.plural = definition.plural ?? pluralOf(name)
    this.place = this.table.place
    this.#queries = definition.collection
    Object.assign(this, writeActions(this.table), { Search: searchAction(this.table) })
    for (const { members, models } of mixins) {
      Object.assign(
        this,
        members?.(this as unknown as ModelBase, (other) => this.table.home.model(other)),
      )
      this.companions.push(...((models?.(this as unknown as ModelBase) ?? []) as DeclaredModel[]))
    }
  }

  as(user: CurrentUser): TableAccess {
    const records = new TableAccess(this.registered.table, user)
    const queries = this.registered.#queries ?? this.#queries
    return queries ? Object.assign(records, queries(records as never, user)) : records
  }
}

/** Declares a model. Export it from a file in `src/models/`. */
export function model<
  C extends Fields = None,
  const M extends readonly AnyMixin[] = [],
  H extends Record<string, HasMany> = None,
  Queries = unknown,
  Rights extends string = never,
  ModelName extends string = string,
  TableIs extends string = TableName<ModelName>,
>(
  name: ModelName,
  definition: { columns?: C; mixins?: M } & Definition<AllColumns<C, M>, H, Queries, Rights, TableIs>,
): Model<AllColumns<C, M>, H, Queries, NoInfer<Exclude<Rights, Right | 'write'>>, NoInfer<TableIs>> & MixedMembers<M> {
  return new DeclaredModel(name, definition as never) as never
}
