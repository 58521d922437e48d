import { errorCode } from '../db/engine.js'
import { checkFields, type Messages, ValidationError } from '../fields/check.js'
import { Field, type Fields, inWords, NEUTRAL } from '../fields/field.js'
import type { CurrentUser } from '../session/user.js'
import { HttpError } from '../support/errors.js'
import { applyIncrements, checkUnchanged, noteWritten } from './concurrency.js'
import type { HookScope } from './declaration.js'
import { Guard } from './guard.js'
import { hashPassword } from './passwords.js'
import { shownColumns } from './query.js'
import type { Right, Row } from './record.js'
import { asId, decodeRows, fetchByIds, lockRow } from './rows.js'
import { indexName, toStored } from './storage.js'
import type { Index, Table } from './table.js'

type Values = Record<string, unknown>

const isSame = (a: unknown, b: unknown): boolean => JSON.stringify(a ?? null) === JSON.stringify(b ?? null)

/** The last column of the unique index that an error is about. PostgreSQL may know the index under an older name. */
function duplicatedColumn(table: Table, error: unknown): string | undefined {
  const { message, detail, constraint, table: where } = Object(error)
  const inPostgres =
    errorCode(error) === '23505' && where === table.tableName
      ? /\((.+?)\)=\(/.exec(detail)?.[1]?.replaceAll('"', '')
      : undefined
  const isBroken = (index: Index): boolean =>
    constraint === indexName(table, index) ||
    inPostgres === index.columns.join(', ') ||
    message === `UNIQUE constraint failed: ${index.columns.map((column) => `${table.tableName}.${column}`).join(', ')}`
  return table.indexes.find((index) => index.unique && isBroken(index))?.columns.at(-1)
}

/** One create, update or delete by one user. */
export class Write {
  readonly #guard: Guard
  readonly #noun: string

  constructor(
    private readonly table: Table,
    private readonly user: CurrentUser,
    /** Values that an action has already canonicalized and validated, which need not be safe to repeat. */
    private readonly checked: Values = {},
  ) {
    this.#guard = new Guard(user)
    this.#noun = inWords(table.name).toLowerCase()
  }

  async create(given: Values): Promise<Row> {
    const { table } = this
    const { values, errors } = await this.#read(table.columns, given, {})
    await this.#demand('create', values)
    // Sending a column's default, as an untouched form does, sets nothing.
    const isChosen = (column: string): boolean =>
      given[column] != null && !isSame(values[column], table.column(column).options.default ?? this.#blank(column))
    await this.#checkColumns('create', values, Object.keys(values).filter(isChosen), values, errors)
    return this.#inTransaction(false, async (scope) => {
      for (const hooks of table.hooks) await hooks.beforeCreate?.(values, scope)
      const stored = { ...table.blanks, ...(await this.#toStored(values)) }
      const insert = table.home.db.kysely.insertInto(table.tableName)
      const row = await this.#one(
        (Object.keys(stored).length > 0 ? insert.values(stored) : insert.defaultValues()).returning(table.selected),
      )
      noteWritten(table, undefined, row)
      for (const hooks of table.hooks) await hooks.afterCreate?.(row, scope)
      return row
    })
  }

  /** Writes only what differs. `inspect` sees the record once it is locked, and may refuse. */
  update(id: unknown, asked: Values, inspect?: (visible: Row) => void): Promise<Row> {
    const { table } = this
    return this.#inTransaction(true, async (scope) => {
      const [previous, visible] = await this.#lock(id)
      await this.#demand('update', previous)
      inspect?.(visible)
      checkUnchanged(table, previous, asked)
      const given = applyIncrements(table, previous, asked)
      // Skipping a hidden column whose value is the same would tell the user what it holds.
      const differs = (column: string, value: unknown): boolean =>
        value !== undefined && !(column in visible && isSame(value, previous[column]))
      const named = Object.keys(given).filter((column) => table.column(column) && differs(column, given[column]))
      const { values, errors } = await this.#read(
        Object.fromEntries(named.map((column) => [column, table.column(column)])),
        given,
        previous,
      )
      const changed = named.filter((column) => column in errors || differs(column, values[column]))
      for (const column of changed)
        if (table.column(column).options.immutable) errors[column] = 'This cannot be changed.'
      await this.#checkColumns('update', previous, changed, values, errors)
      if (changed.length === 0) return previous

      const changes = Object.fromEntries(changed.map((column) => [column, values[column]]))
      for (const hooks of table.hooks) await hooks.beforeUpdate?.(changes, previous, scope)
      if (Object.keys(changes).length === 0) return previous
      const update = table.home.db.kysely.updateTable(table.tableName).set(await this.#toStored(changes))
      const row = await this.#one(update.where('id', '=', previous.id).returning(table.selected))
      noteWritten(table, previous, row)
      for (const hooks of table.hooks) await hooks.afterUpdate?.(row, previous, scope)
      return row
    })
  }

  async delete(id: unknown): Promise<void> {
    const { table } = this
    await this.#inTransaction(true, async (scope) => {
      const [row] = await this.#lock(id)
      await this.#demand('delete', row)
      for (const hooks of table.hooks) await hooks.beforeDelete?.(row, scope)
      await this.#one(
        table.home.db.kysely.deleteFrom(table.tableName).where('id', '=', row.id).returning(table.selected),
      )
      for (const hooks of table.hooks) await hooks.afterDelete?.(row, scope)
      await table.home.changed(table, true)
      return row
    })
  }

  /** The id is always there, also for a record that the user may write but not read. */
  async #inTransaction(locksFirst: boolean, work: (scope: HookScope) => Promise<Row>): Promise<Row> {
    const { table, user } = this
    const { db, bus, model } = table.home
    const throttle: HookScope['throttle'] = (key, allowance) => table.home.throttle.countWrite(key, allowance)
    const row = await db[locksFirst ? 'transaction' : 'lazyTransaction'](() =>
      work({ user, db, bus, model, throttle, name: table.name }),
    )
    return (await new Guard(user).view(table, row, shownColumns(table))) ?? { id: row.id }
  }

  #blank(column: string): unknown {
    const { kind, options } = this.table.column(column)
    return options.multiple ? [] : kind === 'boolean' ? false : null
  }

  #read(columns: Fields, given: Values, known: Values): ReturnType<typeof checkFields> {
    for (const column of Object.keys(given)) this.table.column(column)
    const isChecked = (column: string): boolean => given[column] != null && given[column] === this.checked[column]
    const withoutCallbacks = ({ kind, options, codec }: Field): Field =>
      new Field(kind, { ...options, canonicalize: undefined, validate: undefined }, codec)
    const fields = Object.entries(columns).map(([column, field]) => [
      column,
      isChecked(column) ? withoutCallbacks(field) : field,
    ])
    return checkFields(Object.fromEntries(fields), given, NEUTRAL, { user: this.user, models: this.table.home }, known)
  }

  async #lock(given: unknown): Promise<[whole: Row, visible: Row]> {
    const { table } = this
    const row = await lockRow(table, asId(given))
    const visible = row && (await this.#guard.view(table, row, shownColumns(table)))
    if (!row || !visible) throw new HttpError(404, `This ${this.#noun} does not exist. It may have been deleted.`)
    return [row, visible]
  }

  async #demand(right: Right, record: Values): Promise<void> {
    if (!(await this.#guard.allows(this.table, right, record)))
      throw new HttpError(403, `You are not allowed to ${right} this ${this.#noun}.`)
  }

  async #checkColumns(
    right: Right,
    record: Values,
    columns: readonly string[],
    values: Values,
    errors: Messages,
  ): Promise<void> {
    const { table } = this
    const refused: Messages = {}
    for (const column of columns.filter((name) => !(name in errors))) {
      const { model } = table.column(column).options
      if (!(await this.#guard.allows(table, right, record, column, values[column])))
        refused[column] = 'You are not allowed to set this.'
      if (model === undefined || values[column] == null) continue
      const target = table.home.find(model)
      const [row] = await fetchByIds(target, 'id', [values[column] as number])
      if (!row || !(await this.#guard.allows(target, 'read', row)))
        errors[column] = `There is no such ${inWords(model).toLowerCase()}.`
    }
    if (Object.keys(refused).length > 0) throw new ValidationError({ ...errors, ...refused }, 403)
    if (Object.keys(errors).length > 0) throw new ValidationError(errors)
  }

  async #toStored(values: Values): Promise<Values> {
    const stored: Values = {}
    for (const [column, value] of Object.entries(values)) {
      const field = this.table.column(column)
      stored[column] =
        field.kind === 'password' && value != null ? await hashPassword(value as string) : toStored(field, value)
    }
    return stored
  }

  /** The database is the judge of uniqueness, so a race gives the same field error as a plain duplicate. */
  async #one(query: { execute(): Promise<Values[]> }): Promise<Row> {
    const { table } = this
    try {
      const [row] = decodeRows(table, await query.execute())
      await table.home.changed(table, false)
      return row as Row
    } catch (error) {
      const { message } = error as Error
      if (errorCode(error) === '23503' || message.includes('FOREIGN KEY constraint')) {
        throw new HttpError(409, `This ${this.#noun} is tied to other records, so that cannot be done.`)
      }
      const column = duplicatedColumn(table, error)
      throw column ? new ValidationError({ [column]: 'This is already taken.' }) : error
    }
  }
}
