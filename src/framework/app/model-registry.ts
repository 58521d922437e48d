import type { Action } from '../actions/action.js'
import type { Attachments } from '../attachments/attachments.js'
import type { Bus } from '../bus/bus.js'
import type { Database } from '../db/database.js'
import type { DeclaredModel, Model } from '../model-actions/model.js'
import { addRelationFields } from '../model-actions/search-action.js'
import { announceChange } from '../models/announce.js'
import type { Row } from '../models/record.js'
import type { ModelHome, Table } from '../models/table.js'
import type { Throttle } from '../session/throttle.js'
import { suggest, UsageError } from '../support/errors.js'

/** The app's models, joined to its database. */
export class ModelRegistry implements ModelHome {
  /** Whether any region listens for changes. Without one, a write publishes nothing. */
  announcesChanges = false
  readonly db: Database
  readonly bus: Bus
  readonly throttle: Throttle
  readonly attachments: Attachments
  readonly background: ModelHome['background']

  constructor(
    private readonly winners: ReadonlyMap<string, DeclaredModel>,
    declared: readonly DeclaredModel[],
    {
      db,
      bus,
      throttle,
      attachments,
      background,
    }: Pick<ModelHome, 'db' | 'bus' | 'throttle' | 'attachments' | 'background'>,
  ) {
    this.db = db
    this.bus = bus
    this.throttle = throttle
    this.attachments = attachments
    this.background = background
    for (const model of declared) {
      model.registered = winners.get(model.name) as DeclaredModel
      model.table.home = this
    }
    for (const table of this.tables) this.#check(table)
    for (const { columns } of db.dialect === 'postgres' ? this.tables : [])
      for (const name of Object.keys(columns)) db.columnNames.declare(name)
  }

  get all(): Model[] {
    return [...this.winners.values()] as unknown as Model[]
  }

  get tables(): Table[] {
    return [...this.winners.values()].map(({ table }) => table)
  }

  get actions(): Action[] {
    return this.all.flatMap(({ Create, Update, Delete, Search }) => [
      Create,
      Update,
      Delete,
      Search,
    ]) as unknown as Action[]
  }

  /** `registered` may hold an extension of a generated Search, which has copied its fields. */
  completeSearches(registered: ReadonlyMap<string, Action>): void {
    for (const { name, Search } of this.all) {
      const own = Search as unknown as Action
      const winner = registered.get(own.name) ?? own
      addRelationFields(this.find(name), winner.fields.contains === own.fields.contains ? [own, winner] : [own])
    }
  }

  readonly model = (name: string): Model => this.#named(name, '') as unknown as Model

  find(name: string): Table {
    return this.#named(name, '').table
  }

  async changed(table: Table, before: Row | undefined, after: Row | undefined): Promise<void> {
    if (this.announcesChanges) await announceChange(table, this.tables, before, after)
  }

  #named(name: string, where: string): DeclaredModel {
    const found = this.winners.get(name)
    if (found) return found
    throw new UsageError(
      `There is no model ${name}${where}. Export it from a file in src/models/. ${suggest(name, [...this.winners.keys()])}`,
    )
  }

  #check(table: Table): void {
    const where = `, which ${table.name} at ${table.place} refers to`
    for (const { options } of Object.values(table.columns)) if (options.model) this.#named(options.model, where)
    for (const { model, by, to } of Object.values(table.options.hasMany ?? {})) {
      if (this.#named(model, where).table.column(by).options.model !== table.name)
        throw new UsageError(`hasMany in ${table.name} needs ${model}.${by} to be a field.reference('${table.name}').`)
      if (to !== undefined && (to === by || this.find(model).column(to).kind !== 'reference'))
        throw new UsageError(`hasMany in ${table.name} needs { to } to name another field.reference() of ${model}.`)
    }
    const twin = this.tables.find((other) => other !== table && other.tableName === table.tableName)
    if (twin)
      throw new UsageError(
        `The models ${table.name} and ${twin.name} both use the table ${table.tableName}. Give one a table of its own.`,
      )
  }
}
