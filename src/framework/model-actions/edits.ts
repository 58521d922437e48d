// Brings what a form has sent together with the record as it now is.

import { type Attempt, digestOf } from '../actions/attempt.js'
import { ValidationError, type Wordings } from '../fields/check.js'
import type { Field } from '../fields/field.js'
import { patternOf } from '../fields/structured.js'
import type { Row } from '../models/record.js'
import type { Table } from '../models/table.js'
import type { Write } from '../models/writes.js'
import { phrase, type Wording } from '../support/phrase.js'

type Values = Record<string, unknown>

const LONGEST_QUOTE = 500

/** An extension's own fields are no columns. */
export function columnsIn(table: Table, args: Values): Values {
  return Object.fromEntries(
    Object.entries(args).filter(
      ([name, value]) => name in table.columns && !(table.column(name).kind === 'password' && value === null),
    ),
  )
}

/** Gives a group or a list the parts that its form did not have or left untouched, in place where there is one. */
function withStoredParts(attempt: Attempt, field: Field, path: string, given: unknown, stored: unknown): unknown {
  const { inputs, submission } = attempt
  if (stored == null || submission.isDirect || given === undefined || (given === null && inputs.offersAll(field, path)))
    return given
  // A time may be finer than a form shows it, or be the second of two that look alike.
  if (!field.options.fields)
    return field.kind === 'datetime' && digestOf(field, given, submission) === digestOf(field, stored, submission)
      ? stored
      : given
  const complete = (row: Values, own: unknown, at: string): Values => {
    for (const [name, part] of own ? Object.entries(field.options.fields ?? {}) : []) {
      const [partPath, kept] = [`${at}.${name}`, (own as Values)[name]]
      const isOffered = submission.offered.includes(patternOf(partPath))
      row[name] = isOffered ? withStoredParts(attempt, part, partPath, row[name] ?? null, kept) : kept
    }
    return row
  }
  if (field.kind === 'group') return complete((given ?? {}) as Values, stored, path)
  for (const [index, row] of (given as Values[]).entries()) {
    const key = inputs.pathInForm(`${path}.${index}`).replace(/.*\./, '')
    complete(row, (stored as unknown[])[Number(key)], `${path}.${index}`)
  }
  return given
}

/** The columns of one record that were changed in a form. With no form, all that were given. */
export class Edits {
  readonly values: Values
  readonly #shown: Record<string, string>

  constructor(
    private readonly table: Table,
    args: Values,
    private readonly attempt: Attempt | undefined,
    /** For a row of a list, what goes before a column's name: in the arguments, and among the form's digests. */
    private readonly prefixes = { inArgs: '', inShown: '' },
  ) {
    this.#shown = attempt?.submission.shown ?? {}
    const isEdit = ([name, value]: [string, unknown]): boolean =>
      this.#shownAs(name) === undefined || this.#digest(name, value) !== this.#shownAs(name)
    this.values = Object.fromEntries(Object.entries(columnsIn(table, args)).filter(isEdit))
  }

  differFrom(current: Row): boolean {
    const differs = ([name, value]: [string, unknown]): boolean =>
      !(name in current) || this.#digest(name, current[name]) !== this.#digest(name, value)
    return Object.entries(this.values).some(differs)
  }

  /** Refuses an edit of a column that someone else has changed since the form showed it. Returns whether any differed. */
  async save(write: Write, id: unknown): Promise<boolean> {
    let isChange = false
    await write.update(id, this.values, (current) => {
      const clashes: Wordings = {}
      for (const name of Object.keys(this.values)) {
        const clash = this.#reconcile(name, current)
        if (clash) clashes[name] = clash
      }
      if (Object.keys(clashes).length > 0) throw new ValidationError(clashes, 409)
      isChange = this.differFrom(current)
    })
    return isChange
  }

  #shownAs(name: string): string | undefined {
    return this.#shown[this.prefixes.inShown + name]
  }

  #digest(name: string, value: unknown): string | undefined {
    return this.attempt && digestOf(this.table.column(name), value, this.attempt.submission)
  }

  #reconcile(name: string, current: Row): Wording | undefined {
    const { attempt, values } = this
    if (attempt === undefined || !(name in current)) return undefined
    const [field, path] = [this.table.column(name), this.prefixes.inArgs + name]
    if (field.options.fields) values[name] = withStoredParts(attempt, field, path, values[name], current[name])
    const now = this.#digest(name, current[name]) as string
    if ([undefined, now].includes(this.#shownAs(name)) || now === this.#digest(name, values[name])) return undefined

    const whole = attempt.display(field, current[name])
    const theirs = whole.length > LONGEST_QUOTE ? `${whole.slice(0, LONGEST_QUOTE)}…` : whole
    // Its rows can no longer be matched with the stored ones, which hold the rest of them.
    if (field.kind === 'list' && !attempt.inputs.offersAll(field, path))
      return phrase('Someone else has changed this to “{theirs}”. Load the page again.', { theirs })
    this.#shown[this.prefixes.inShown + name] = now
    return field.kind === 'file' && field.options.multiple
      ? phrase('Someone else has changed this to “{theirs}”. Save again to make your changes too.', { theirs })
      : phrase('Someone else has changed this to “{theirs}”. Save again to replace that with yours.', { theirs })
  }
}
