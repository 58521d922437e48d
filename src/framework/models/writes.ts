import { checkFields, ValidationError, type Wordings } from '../fields/check.js'
import { Field, type Fields, NEUTRAL, nounOf } from '../fields/field.js'
import type { CurrentUser } from '../session/user.js'
import { HttpError } from '../support/errors.js'
import { phrase, type Wording } from '../support/phrase.js'
import { applyIncrements, checkUnchanged, noteWritten } from './concurrency.js'
import { columnsIn } from './condition.js'
import type { HookScope } from './declaration.js'
import { FileWrites, releaseFilesOf } from './file-writes.js'
import { Guard } from './guard.js'
import type { Right, Row } from './record.js'
import { targetOf } from './relations.js'
import { asId, lockRow } from './rows.js'
import { shownColumns } from './selection.js'
import { deleteRow, insertRow, updateRow } from './store.js'
import type { Table } from './table.js'

type Values = Record<string, unknown>

const isSame = (a: unknown, b: unknown): boolean => JSON.stringify(a ?? null) === JSON.stringify(b ?? null)

const REFUSALS: Record<Right, string> = {
  read: /* t */ 'You are not allowed to read this {noun}.',
  create: /* t */ 'You are not allowed to create this {noun}.',
  update: /* t */ 'You are not allowed to update this {noun}.',
  delete: /* t */ 'You are not allowed to delete this {noun}.',
}

export function missingRecord({ name }: Table): HttpError {
  return new HttpError(404, phrase('This {noun} does not exist. It may have been deleted.', { noun: nounOf(name) }))
}

const noSuchTarget = (table: Table, column: string): Wording =>
  phrase('There is no such {noun}.', { noun: nounOf(targetOf(table, column).name) })

/** Those of the columns that refer to a record which the user may not read, or which does not exist. */
export async function hiddenReferences(
  guard: Guard,
  table: Table,
  values: Values,
  columns: readonly string[],
): Promise<string[]> {
  const hidden: string[] = []
  for (const column of columns) {
    if (table.columns[column]?.kind !== 'reference' || values[column] == null) continue
    const [target, id] = [targetOf(table, column), asId(values[column]) ?? 0]
    const row = (await guard.load(target, [id], ['read'])).get(id)
    if (!row || !(await guard.allows(target, 'read', row))) hidden.push(column)
  }
  return hidden
}

/** A rule sees every row. Were it shown a hidden one, its verdict would tell the user something of that row. */
export const withBlanks = (values: Values, hidden: readonly string[]): Values => ({
  ...values,
  ...Object.fromEntries(hidden.map((column) => [column, null])),
})

function withoutCallbacks({ kind, options, codec }: Field): Field {
  const parts = Object.entries(options.fields ?? {}).map(([name, part]) => [name, withoutCallbacks(part)])
  const fields = options.fields && Object.fromEntries(parts)
  const isChecked = kind === 'json' || undefined
  return new Field(kind, { ...options, canonicalize: undefined, validate: undefined, fields, isChecked }, codec)
}

/** One create, update or delete by one user. */
export class Write {
  readonly #guard: Guard
  readonly #files: FileWrites

  constructor(
    private readonly table: Table,
    private readonly user: CurrentUser,
    /** Values that an action has already canonicalized and validated, which need not be safe to repeat. */
    private readonly checked: Values = {},
  ) {
    this.#guard = new Guard(user)
    this.#files = new FileWrites(table)
  }

  async create(given: Values): Promise<Row> {
    const { table } = this
    const { values, errors } = await this.#read(table.columns, this.#files.withKnown(given, undefined), {})
    // Sending a column's default, as an untouched form does, sets nothing.
    const isChosen = (column: string): boolean =>
      given[column] != null && !isSame(values[column], table.column(column).options.default ?? this.#blank(column))
    const chosen = Object.keys(values).filter(isChosen)
    const hidden = await hiddenReferences(this.#guard, table, values, chosen)
    await this.#guard.judgeAs(table, values, withBlanks(values, hidden))
    await this.#demand('create', values).catch((refusal) => {
      // With no parent there was nothing to judge by. That is the user's own input, so saying so gives nothing away.
      const faults = columnsIn(this.#guard.rules.filterFor(table, 'create')).flatMap((column) => {
        const fault = errors[column] ?? (hidden.includes(column) && noSuchTarget(table, column))
        return fault ? [[column, fault]] : []
      })
      throw faults.length > 0 ? new ValidationError(Object.fromEntries(faults), 403) : refusal
    })
    await this.#checkColumns('create', values, chosen, values, errors, hidden)
    return this.#inTransaction(false, values, async (scope) => {
      for (const hooks of table.hooks) await hooks.beforeCreate?.(values, scope)
      const row = await insertRow(table, await this.#files.settle(values, undefined))
      await table.home.changed(table, undefined, row)
      noteWritten(table, undefined, row)
      for (const hooks of table.hooks) await hooks.afterCreate?.(row, scope)
      return row
    })
  }

  /** Writes only what differs. `inspect` sees the record once it is locked, and may refuse or add to `asked`. */
  async update(id: unknown, asked: Values, inspect?: (visible: Row) => void): Promise<Row> {
    const { table } = this
    const files = table.fileColumns.length > 0 ? await this.#worthStaging(id, asked) : {}
    return this.#inTransaction(true, files, async (scope) => {
      const [previous, visible] = await this.#lock(id)
      await this.#demand('update', previous)
      inspect?.(visible)
      checkUnchanged(table, previous, asked)
      const given = this.#files.withKnown(applyIncrements(table, previous, asked), previous)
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
        if (table.column(column).options.immutable) errors[column] = phrase('This cannot be changed.')
      const hidden = await hiddenReferences(
        this.#guard,
        table,
        values,
        changed.filter((column) => !(column in errors)),
      )
      await this.#checkColumns('update', previous, changed, values, errors, hidden)
      if (changed.length === 0) return previous

      const changes = Object.fromEntries(changed.map((column) => [column, values[column]]))
      if (!(await this.#guard.allowsResult(table, previous, changes))) throw this.#refusal('update')
      for (const hooks of table.hooks) await hooks.beforeUpdate?.(changes, previous, scope)
      if (Object.keys(changes).length === 0) return previous
      const row = await updateRow(table, previous.id, await this.#files.settle(changes, previous))
      await table.home.changed(table, previous, row)
      noteWritten(table, previous, row)
      for (const hooks of table.hooks) await hooks.afterUpdate?.(row, previous, scope)
      return row
    })
  }

  async delete(id: unknown): Promise<void> {
    const { table } = this
    await this.#inTransaction(true, {}, async (scope) => {
      const [row] = await this.#lock(id)
      await this.#demand('delete', row)
      for (const hooks of table.hooks) await hooks.beforeDelete?.(row, scope)
      await releaseFilesOf(table, row.id)
      await deleteRow(table, row.id)
      await table.home.changed(table, row, undefined)
      for (const hooks of table.hooks) await hooks.afterDelete?.(row, scope)
      return undefined
    })
  }

  /** The id is always there, also for a record that the user may write but not read. */
  async #inTransaction(
    locksFirst: boolean,
    toStage: Values,
    work: (scope: HookScope) => Promise<Row | undefined>,
  ): Promise<Row> {
    const { table, user } = this
    const { db, bus, model } = table.home
    const throttle: HookScope['throttle'] = (key, allowance) => table.home.throttle.countWrite(key, allowance)
    try {
      await this.#files.stage(toStage)
      const row = await db[locksFirst ? 'transaction' : 'lazyTransaction'](() =>
        work({ user, db, bus, model, throttle, enqueue: table.home.background.enqueueAs(user), name: table.name }),
      )
      return (row && (await new Guard(user).viewer(table, shownColumns(table))(row))) ?? { id: row?.id as number }
    } finally {
      this.#files.dropUnused()
    }
  }

  /** An update's new files, unless it is plainly going to be refused. */
  async #worthStaging(given: unknown, asked: Values): Promise<Values> {
    const [files, id, guard] = [this.#files.newIn(asked), asId(given) ?? 0, new Guard(this.user)]
    const row = Object.keys(files).length > 0 && (await guard.load(this.table, [id], ['update'])).get(id)
    return row && (await guard.allows(this.table, 'update', row)) ? files : {}
  }

  #blank(column: string): unknown {
    const { kind, options } = this.table.column(column)
    return options.multiple ? [] : kind === 'boolean' ? false : null
  }

  #read(columns: Fields, given: Values, known: Values): ReturnType<typeof checkFields> {
    for (const column of Object.keys(given)) this.table.column(column)
    const isChecked = (column: string): boolean => given[column] != null && given[column] === this.checked[column]
    const fields = Object.entries(columns).map(([column, field]) => [
      column,
      isChecked(column) ? withoutCallbacks(field) : field,
    ])
    return checkFields(Object.fromEntries(fields), given, NEUTRAL, { user: this.user, models: this.table.home }, known)
  }

  async #lock(given: unknown): Promise<[whole: Row, visible: Row]> {
    const { table } = this
    const row = await lockRow(table, asId(given))
    const visible = row && (await this.#guard.viewer(table, shownColumns(table))(row))
    if (!row || !visible) throw missingRecord(table)
    return [row, visible]
  }

  async #demand(right: Right, record: Values): Promise<void> {
    if (!(await this.#guard.allows(this.table, right, record))) throw this.#refusal(right)
  }

  #refusal(right: Right): HttpError {
    return new HttpError(403, phrase(REFUSALS[right], { noun: nounOf(this.table.name) }))
  }

  async #checkColumns(
    right: Right,
    record: Values,
    columns: readonly string[],
    values: Values,
    errors: Wordings,
    hidden: readonly string[],
  ): Promise<void> {
    const { table } = this
    const refused: Wordings = {}
    for (const column of columns.filter((name) => !(name in errors))) {
      if (!(await this.#guard.allows(table, right, record, column, values[column])))
        refused[column] = phrase('You are not allowed to set this.')
      if (hidden.includes(column)) errors[column] = noSuchTarget(table, column)
    }
    if (Object.keys(refused).length > 0) throw new ValidationError({ ...errors, ...refused }, 403)
    if (Object.keys(errors).length > 0) throw new ValidationError(errors)
  }
}
