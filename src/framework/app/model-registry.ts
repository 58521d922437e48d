import type { Action } from '../actions/action.js'
import type { Bus } from '../bus/bus.js'
import { modelTopic } from '../bus/reads.js'
import type { Database } from '../db/database.js'
import type { DeclaredModel, Model } from '../model-actions/model.js'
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

  constructor(
    private readonly winners: ReadonlyMap<string, DeclaredModel>,
    declared: readonly DeclaredModel[],
    { db, bus, throttle }: Pick<ModelHome, 'db' | 'bus' | 'throttle'>,
  ) {
    this.db = db
    this.bus = bus
    this.throttle = throttle
    for (const model of declared) {
      model.registered = winners.get(model.name) as DeclaredModel
      model.table.home = this
    }
    for (const table of this.tables) this.#check(table)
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

  readonly model = (name: string): Model => this.#named(name, '') as unknown as Model

  find(name: string): Table {
    return this.#named(name, '').table
  }

  async changed(table: Table, isDeletion: boolean): Promise<void> {
    if (!this.announcesChanges) return
    const affected = new Set([table])
    // The database changes the records that referred to a deleted one.
    for (const parent of isDeletion ? affected : []) {
      const follows = ({ columns }: Table): boolean =>
        Object.values(columns).some(({ options }) => options.model === parent.name && options.onDelete)
      for (const child of this.tables.filter(follows)) affected.add(child)
    }
    for (const { name } of affected) await this.db.oncePerCommit(name, () => this.bus.publish(modelTopic(name)))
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
    for (const { model, by } of Object.values(table.options.hasMany ?? {})) {
      if (this.#named(model, where).table.column(by).options.model !== table.name)
        throw new UsageError(`hasMany in ${table.name} needs ${model}.${by} to be a field.reference('${table.name}').`)
    }
    const twin = this.tables.find((other) => other !== table && other.tableName === table.tableName)
    if (twin)
      throw new UsageError(
        `The models ${table.name} and ${twin.name} both use the table ${table.tableName}. Give one a table of its own.`,
      )
  }
}
