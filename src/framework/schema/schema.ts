import { readdirSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { sql } from 'kysely'
import { backUp, backupsOf, timestamp } from '../db/backup.js'
import { errorCode } from '../db/engine.js'
import type { ModelHome, Table } from '../models/table.js'
import { UsageError } from '../support/errors.js'
import { untilTablesAreFree } from './busy-tables.js'
import { readCatalogue } from './catalogue.js'
import { addColumn, createIndex, createTable, fillDefault, renameByCase } from './ddl.js'
import { liftReferencesToEmptyTables, orphansLeft } from './foreign-keys.js'
import { fillLateRows, noteAddedColumn, overruleSqlDefaults, sqlDefaultOf } from './late-defaults.js'
import { describePlan, type Owner, type Plan, planSchema, versionsOf } from './schema-plan.js'
import { Upgrader } from './upgrader.js'

const BACKUPS_KEPT = 10
const ONLY_PRINTING = Symbol('only printing')

/** Brings the database to the models. Nothing is dropped or renamed except by an upgrade step. */
export class Schema {
  constructor(
    private readonly home: ModelHome,
    private readonly tables: readonly Table[],
    private readonly owners: readonly Owner[],
    private readonly note: (text: string) => void,
  ) {}

  /** An app with nothing to store opens no database at start. */
  get isNeeded(): boolean {
    return (
      this.tables.length > 0 || this.owners.some(({ steps, bootstrap }) => bootstrap || Object.keys(steps).length > 0)
    )
  }

  async plan(): Promise<Plan> {
    return planSchema(this.tables, this.owners, await readCatalogue(this.home.db))
  }

  /** At start. An empty database is set up; in development, so are additions. */
  async ensure(appliesAdditions: boolean): Promise<void> {
    if (!this.isNeeded) return
    const isAllowed = (plan: Plan): boolean => this.#isEmpty(plan) || (appliesAdditions && plan.steps.length === 0)
    const refuse = (plan: Plan): never => {
      throw new UsageError(
        `The database is behind the models. Run \`jifty schema --setup\` to:\n  ${describePlan(plan).join('\n  ')}`,
      )
    }
    if (describePlan(await this.plan()).length > 0)
      await this.#change((plan) => (isAllowed(plan) ? this.#apply(plan, false) : refuse(plan)))
    await overruleSqlDefaults(this.home.db, this.tables)
  }

  async fillLateRows(): Promise<void> {
    if (this.isNeeded) await fillLateRows(this.home.db, this.tables)
  }

  setUp(): Promise<void> {
    return this.#change((plan) => this.#apply(plan, false))
  }

  /** The SQL that `setUp` would run. It is run too, because later statements depend on earlier ones, and rolled back. */
  async print(): Promise<string[]> {
    const { db } = this.home
    const statements: string[] = []
    try {
      await this.#change(async (plan) => {
        statements.length = 0
        db.onWrite = (text, values) =>
          statements.push(`${text};${values.length > 0 ? ` -- ${JSON.stringify(values)}` : ''}`)
        await this.#apply(plan, true)
        throw ONLY_PRINTING
      })
    } catch (error) {
      if (error !== ONLY_PRINTING) throw error
    } finally {
      db.onWrite = undefined
    }
    return statements
  }

  /** The plan is made again under the lock, so processes that start together upgrade once. */
  #change(work: (plan: Plan) => Promise<void>): Promise<void> {
    const { db } = this.home
    return untilTablesAreFree(db, this.note, () =>
      db.schemaTransaction(async () => {
        const plan = await this.plan()
        if (describePlan(plan).length > 0) await work(plan)
      }),
    )
  }

  #isEmpty({ tables, newOwners }: Plan): boolean {
    return newOwners.length === this.owners.length && tables.length === this.tables.length
  }

  async #apply(plan: Plan, onlyPrints: boolean): Promise<void> {
    const { db } = this.home
    if (db.dialect === 'sqlite' && !onlyPrints && !this.#isEmpty(plan)) await this.#backUp()
    const added = await this.#add(plan)
    const restoreReferences = plan.steps.length > 0 ? await liftReferencesToEmptyTables(db, this.tables) : undefined
    for (const [{ steps }, version] of plan.steps) await steps[version]?.(new Upgrader(this.home, this.note))
    // A renamed table may lack columns that its empty stand-in had.
    added.push(...(await this.#add(await this.plan())))

    await restoreReferences?.()
    const { indexes, mismatches } = await this.plan()
    if (mismatches.length > 0)
      throw new UsageError(`${mismatches.join('\n')}\nSteps go in src/upgrade.ts. Nothing was changed.`)
    for (const [table, column] of added) await this.#fill(table, column)
    for (const [table, column] of onlyPrints ? [] : added) await noteAddedColumn(table, column)
    for (const [table, index] of indexes) {
      await createIndex(table, index).catch((cause) => {
        if (!/UNIQUE|23505/.test(errorCode(cause))) throw cause
        throw new UsageError(
          `${table.name} has records with the same ${index.columns.join(' and ')}. Add a step to src/upgrade.ts that makes them unique.`,
          { cause },
        )
      })
    }
    for (const owner of new Set([...plan.newOwners, ...plan.steps.map(([stepping]) => stepping)])) {
      const version = versionsOf(owner).at(-1) ?? 0
      await sql`insert into _jifty_versions values (${owner.name}, ${version}) on conflict (owner) do update set version = excluded.version`.execute(
        db.kysely,
      )
    }
    if (!onlyPrints) for (const owner of plan.newOwners) await owner.bootstrap?.()
    const [orphan] = db.dialect === 'sqlite' ? (await db.execute('pragma foreign_key_check', [], 'reads')).rows : []
    if (orphan) throw orphansLeft(orphan.table, orphan.parent)
  }

  /** Returns the columns that were added to tables which may have rows. */
  async #add({ tables, columns, steps }: Plan): Promise<Plan['columns']> {
    for (const table of tables) await createTable(table)
    const stored = (await readCatalogue(this.home.db)).tables
    for (const [table, column] of columns) {
      if (await renameByCase(table, column, stored.get(table.tableName)?.keys() ?? [])) continue
      const fallback = tables.includes(table) ? undefined : sqlDefaultOf(table, column)
      await addColumn(table, column, { fallback })
      // Steps find a new column blank. Its default comes after them.
      if (fallback && steps.length > 0)
        await this.home.db.kysely.updateTable(table.tableName).set(column, null).execute()
    }
    return columns.filter(([table]) => !tables.includes(table))
  }

  async #fill(table: Table, column: string): Promise<void> {
    await fillDefault(table, column)
    if (!table.column(column).options.required) return
    if (
      await table.home.db.kysely
        .selectFrom(table.tableName)
        .select('id')
        .where(column, 'is', null)
        .limit(1)
        .executeTakeFirst()
    ) {
      throw new UsageError(
        `${table.name}.${column} is required, but existing records have none. Give it a default, or add a step to src/upgrade.ts that fills or renames it.`,
      )
    }
  }

  async #backUp(): Promise<void> {
    const { db } = this.home
    const [folder, stem] = backupsOf(db)
    const file = join(folder, stem + timestamp())
    await backUp(db, file)
    this.note(`Backed up to ${file}`)
    for (const old of readdirSync(folder)
      .filter((name) => name.startsWith(stem))
      .sort()
      .slice(0, -BACKUPS_KEPT))
      rmSync(join(folder, old))
  }
}
