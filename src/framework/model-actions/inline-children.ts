// A model's has-many records, as the rows of a list in its own forms.

import { type Attempt, digestOf } from '../actions/attempt.js'
import { ValidationError, type Wordings } from '../fields/check.js'
import { Field, type Fields, nounOf } from '../fields/field.js'
import { KINDS } from '../fields/kinds.js'
import { inRow, MOST_ROWS } from '../fields/structured.js'
import type { Row } from '../models/record.js'
import { relationOf } from '../models/relations.js'
import type { Table } from '../models/table.js'
import { TableAccess } from '../models/table-access.js'
import type { TableCollection } from '../models/table-collection.js'
import { Write } from '../models/writes.js'
import type { CurrentUser } from '../session/user.js'
import { ConflictError, HttpError, refusalIn, UsageError } from '../support/errors.js'
import { Phrase, phrase } from '../support/phrase.js'
import { columnsIn, Edits } from './edits.js'
import { formFields, mayBeAbsent } from './form-fields.js'

type Values = Record<string, unknown>

function childrenOf(parent: Table, name: string, id: unknown, user: CurrentUser): TableCollection {
  const { table, key } = relationOf(parent, name)
  const position = parent.options.hasMany?.[name]?.inline?.position
  return new TableAccess(table, user).where({ [key]: id }).orderBy(position ?? 'id')
}

export function inlineFields(parent: Table, isUpdate: boolean): Fields {
  const fields: Fields = {}
  for (const [name, { by, inline }] of Object.entries(parent.options.hasMany ?? {})) {
    if (inline === undefined) continue
    if (name in parent.columns)
      throw new UsageError(
        `The model ${parent.name} at ${parent.place} has a column named ${name}, like its inline has-many. Rename one.`,
      )
    const { columns, position, ...bounds } = inline
    const own = Object.entries(formFields(columns, false)).filter(
      ([column, { kind }]) => column !== by && column !== position && kind !== 'password',
    )
    const { options, codec } = KINDS.list({ id: KINDS.integer(), ...Object.fromEntries(own) }, bounds)
    const list = new Field(
      'list',
      { ...options, default: undefined, sortable: position !== undefined, inline: { position } },
      { ...codec, loadRows: (id, { user }) => childrenOf(parent, name, id, user).limit(MOST_ROWS).all() },
    )
    fields[name] = isUpdate ? mayBeAbsent(list) : list
  }
  return fields
}

/** Brings one record's children in line with the rows that were sent. The caller holds the parent's lock. */
export class ChildrenWrite {
  readonly #table: Table
  readonly #key: string
  readonly #errors: Wordings = {}
  #status = 422
  #isChange = false
  #lastPosition = -1

  constructor(
    private readonly parent: Table,
    private readonly id: unknown,
    private readonly name: string,
    private readonly list: Field,
    private readonly user: CurrentUser,
    private readonly attempt: Attempt | undefined,
  ) {
    ;({ table: this.#table, key: this.#key } = relationOf(parent, name))
  }

  /** Returns whether anything changed. */
  async save(rows: readonly Values[]): Promise<boolean> {
    const children = childrenOf(this.parent, this.name, this.id, this.user)
    const present = new Map((await children.all()).map((child) => [child.id as unknown, child]))
    const wanted = new Set(rows.map(({ id }) => id))
    // A form leaves alone the rows that others have added since it was opened.
    const removed = [...present.keys()].filter((id) => !wanted.has(id) && (this.#isDirect || this.#wasShown(id)))
    for (const id of removed) await this.#noting(this.name, () => this.#remove(present.get(id) as Row))
    for (const [index, row] of rows.entries()) {
      const [path, child] = [`${this.name}.${index}`, present.get(row.id)]
      await this.#noting(path, () => this.#saveRow(row, path, child, wanted.delete(row.id)))
    }
    if (Object.keys(this.#errors).length === 0 && this.#isChange) this.#checkCount(await children.count(), rows.length)
    if (Object.keys(this.#errors).length > 0) throw new ValidationError(this.#errors, this.#status)
    return this.#isChange
  }

  get #isDirect(): boolean {
    return this.attempt?.submission.isDirect ?? this.attempt === undefined
  }

  get #noun(): Phrase {
    return nounOf(this.#table.name)
  }

  #wasShown(id: unknown): boolean {
    return this.attempt?.submission.shown?.[`${inRow(this.name, id)}id`] !== undefined
  }

  #write(checked?: Values): Write {
    this.#isChange = true
    return new Write(this.#table, this.user, checked)
  }

  async #remove(child: Row): Promise<void> {
    const { submission } = this.attempt ?? {}
    const shown = submission?.shown ?? {}
    const changes = Object.entries(this.list.options.fields ?? {}).flatMap(([column, field]) => {
      const name = inRow(this.name, child.id) + column
      const now =
        submission && name in shown && column in child ? digestOf(field, child[column], submission) : undefined
      if (now === undefined || now === shown[name]) return []
      shown[name] = now
      return phrase('{label}: {message}', {
        label: field.labelPhraseFor(column),
        message: this.attempt?.display(field, child[column]).slice(0, 100) || '—',
      })
    })
    if (changes.length > 0)
      throw new HttpError(
        409,
        phrase('Someone else has changed a {noun} that you removed ({changes}). Save again to remove it anyway.', {
          noun: this.#noun,
          changes: changes.reduce((one, next) => new Phrase('{one}; {next}', { one, next })),
        }),
      )
    await this.#write().delete(child.id)
  }

  /** Only the rows that are out of order get a new position, so that the others need no right to update. */
  #placing(child: Row | undefined): Values {
    const column = this.list.options.inline?.position
    if (column === undefined) return {}
    const current = child?.[column] as number | null | undefined
    this.#lastPosition = Math.max(this.#lastPosition + 1, current ?? 0)
    return current === this.#lastPosition ? {} : { [column]: this.#lastPosition }
  }

  async #saveRow({ id, ...values }: Values, path: string, child: Row | undefined, isFirstUse: boolean): Promise<void> {
    const prefixes = { inArgs: `${path}.`, inShown: inRow(this.name, id) }
    if (id != null && !isFirstUse)
      throw new HttpError(422, phrase('This {noun} is in the list twice.', { noun: this.#noun }))
    if (child) {
      const edits = new Edits(this.#table, { ...values, ...this.#placing(child) }, this.attempt, prefixes)
      if (edits.differFrom(child)) await edits.save(this.#write(values), id)
    } else if (id != null && this.#isDirect) {
      throw new HttpError(
        422,
        phrase('There is no such {noun} here. For a new one, leave out the id.', { noun: this.#noun }),
      )
    } else if (this.#wasShown(id)) {
      if (Object.keys(new Edits(this.#table, values, this.attempt, prefixes).values).length === 0) return
      delete this.attempt?.submission.shown?.[`${prefixes.inShown}id`]
      throw new HttpError(
        409,
        phrase('Someone else has removed this {noun}. Save again to add it anew.', { noun: this.#noun }),
      )
    } else {
      const own = { ...columnsIn(this.#table, values), ...this.#placing(undefined), [this.#key]: this.id }
      await this.#write(values).create(own)
    }
  }

  /** Two forms that each keep within the bounds may not do so together. */
  #checkCount(count: number, sent: number): void {
    const { min = 0, max = MOST_ROWS } = this.list.options as { min?: number; max?: number }
    if (count === sent || this.#isDirect || (count >= min && count <= max)) return
    this.#errors[this.name] = phrase(
      'With someone else’s changes that makes {count}, and there must be {min} to {max}. Load the page again.',
      { count, min, max },
    )
    this.#status = 409
  }

  /** Goes on after a refusal, so that the form shows all of them at once. */
  async #noting(path: string, work: () => Promise<unknown>): Promise<void> {
    try {
      await work()
    } catch (error) {
      const refusal = error instanceof ConflictError ? undefined : refusalIn(error)
      if (refusal === undefined) throw error
      const messages = error instanceof ValidationError ? error.wordings : { '': refusal.message }
      for (const [column, message] of Object.entries(messages))
        this.#errors[Object.hasOwn(this.list.options.fields ?? {}, column) ? `${path}.${column}` : path] = message
      if (this.#status === 422) this.#status = refusal.status
    }
  }
}
