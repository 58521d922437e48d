import { sql } from 'kysely'
import type { Database } from '../db/database.js'
import { checkFields } from '../fields/check.js'
import { NEUTRAL } from '../fields/field.js'
import { toStored } from '../models/storage.js'
import type { ModelHome } from '../models/table.js'
import { bootstrapUser, type CurrentUser } from '../session/user.js'
import { UsageError } from '../support/errors.js'
import { readCatalogue } from './catalogue.js'
import { addColumn } from './ddl.js'

type Model = { readonly name: string }
/** A model, or the name of a table. */
type Target = Model | string

/** What an upgrade step can do. The models' new tables and columns are already there when it runs. */
export interface Upgrade {
  /** A superuser, for changing data through models. */
  readonly user: CurrentUser
  /** Runs SQL and returns its rows. Values in the template are sent as parameters. */
  sql<Row = Record<string, unknown>>(text: TemplateStringsArray, ...values: unknown[]): Promise<Row[]>
  renameTable(from: string, to: Target): Promise<void>
  renameColumn(table: Target, from: string, to: string): Promise<void>
  /** Gives a column the type or the reference that its model now declares. A value that does not fit stops the upgrade. */
  changeColumn(model: Model, column: string, convert?: (stored: unknown) => unknown): Promise<void>
  dropColumn(table: Target, column: string): Promise<void>
  dropTable(table: string): Promise<void>
  dropIndex(name: string): Promise<void>
}

/** The default export of `src/upgrade.ts`: steps by version, counting from 1. */
export type UpgradeSteps = Record<number, (upgrade: Upgrade) => unknown>

const BATCH = 1000

export class Upgrader implements Upgrade {
  readonly user = bootstrapUser
  readonly #db: Database

  constructor(
    private readonly home: ModelHome,
    private readonly note: (text: string) => void,
  ) {
    this.#db = home.db
  }

  async sql<Row>(text: TemplateStringsArray, ...values: unknown[]): Promise<Row[]> {
    return (await sql<Row>(text, ...values).execute(this.#db.kysely)).rows
  }

  async renameTable(from: string, target: Target): Promise<void> {
    const { kysely } = this.#db
    const to = this.#nameOf(target)
    if (!(await this.#has(from))) return
    if (await this.#has(to)) {
      if (await kysely.selectFrom(to).selectAll().limit(1).executeTakeFirst())
        throw new UsageError(`Cannot rename ${from} to ${to}, which already has rows. Copy them with sql instead.`)
      await this.dropTable(to)
    }
    await kysely.schema.alterTable(from).renameTo(to).execute()
    for (const [index, table] of (await readCatalogue(this.#db)).indexes)
      if (table === to && index.startsWith(`${from}_`) && /_(?:unique|index)$/.test(index))
        await this.#renameIndex(index, to + index.slice(from.length))
  }

  async renameColumn(target: Target, from: string, to: string): Promise<void> {
    const table = this.#nameOf(target)
    const isDoneAlready =
      this.#db.dialect === 'sqlite' &&
      from.toLowerCase() === to.toLowerCase() &&
      (await readCatalogue(this.#db)).tables.get(table)?.has(to)
    if (isDoneAlready || !(await this.#has(table, from))) return
    if (!(await readCatalogue(this.#db)).tables.get(table)?.has(to))
      return this.#db.kysely.schema.alterTable(table).renameColumn(from, to).execute()
    // The new column was added from the model, in development perhaps some time ago.
    await this.#db.kysely.updateTable(table).set(to, sql.ref(from)).where(from, 'is not', null).execute()
    await this.dropColumn(table, from)
  }

  async changeColumn(model: Model, column: string, convert = (stored: unknown): unknown => stored): Promise<void> {
    const { kysely } = this.#db
    const table = this.home.find(model.name)
    const field = table.column(column)
    const spare = '_jifty_changing'
    await addColumn(table, column, { as: spare })
    for (let after: unknown = -1; after !== undefined; ) {
      const rows = await kysely
        .selectFrom(table.tableName)
        .select(['id', column])
        .where('id', '>', after)
        .orderBy('id')
        .limit(BATCH)
        .execute()
      for (const { id, [column]: stored } of rows) {
        const { values, errors } = await checkFields({ value: field }, { value: await convert(stored) }, NEUTRAL, {
          user: this.user,
          models: this.home,
        })
        if (errors.value)
          throw new UsageError(
            `${table.name} ${id} has ${JSON.stringify(stored)} as its ${column}: ${errors.value} Give changeColumn a function that converts it.`,
          )
        await kysely
          .updateTable(table.tableName)
          .set({ [spare]: toStored(field, values.value) })
          .where('id', '=', id)
          .execute()
      }
      after = rows.at(-1)?.id
    }
    await this.dropColumn(model, column)
    await this.renameColumn(model, spare, column)
  }

  async dropColumn(target: Target, column: string): Promise<void> {
    const table = this.#nameOf(target)
    if (!(await this.#has(table, column))) return
    if (this.#db.dialect === 'sqlite') {
      // PostgreSQL drops a column's indexes by itself.
      const using = sql<{
        name: string
      }>`select l.name from pragma_index_list(${table}) l join pragma_index_info(l.name) i where i.name = ${column}
        union select name from sqlite_master where type = 'index' and tbl_name = ${table} and instr(sql, ${`ifnull("${column}"`})`.compile(
        this.#db.kysely,
      )
      for (const { name } of (await this.#db.execute(using.sql, using.parameters, 'reads')).rows)
        await this.dropIndex(String(name))
    }
    await this.#db.kysely.schema.alterTable(table).dropColumn(column).execute()
  }

  async dropTable(table: string): Promise<void> {
    if (await this.#has(table)) await this.#db.kysely.schema.dropTable(table).execute()
  }

  dropIndex(name: string): Promise<void> {
    return this.#db.kysely.schema.dropIndex(name).ifExists().execute()
  }

  /** Under its old name it would be built a second time, and would stand in the way of a new table of that name. */
  async #renameIndex(from: string, to: string): Promise<void> {
    const { kysely, dialect } = this.#db
    if (dialect === 'postgres')
      return void (await sql`alter index ${sql.id(from)} rename to ${sql.id(to)}`.execute(kysely))
    const [definition] = (await this.#db.execute('select sql from sqlite_master where name = ?', [from], 'reads')).rows
    await this.dropIndex(from)
    await sql.raw(String(definition?.sql).replace(from, to)).execute(kysely)
  }

  #nameOf(target: Target): string {
    return typeof target === 'string' ? target : this.home.find(target.name).tableName
  }

  /** A database that skipped a release never had what that release added, so its absence is no error. */
  async #has(table: string, column = 'id'): Promise<boolean> {
    const columns = (await readCatalogue(this.#db)).tables.get(table)
    if (columns && (column === 'id' || columns.has(column))) return true
    if (column !== 'id')
      this.note(`A step names ${table}.${column}, which is not in this database, so that part was skipped.`)
    return false
  }
}
