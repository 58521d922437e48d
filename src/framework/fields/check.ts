import type { StandardSchemaV1 } from '@standard-schema/spec'
import { HttpError } from '../support/errors.js'
import { labelled, phrase, type Wording } from '../support/phrase.js'
import {
  type CheckScope,
  type Conventions,
  type Field,
  type FieldScope,
  type Fields,
  Misread,
  type Reading,
} from './field.js'

export type Messages = Record<string, string>
/** Messages that are yet to be translated. */
export type Wordings = Record<string, Wording>

export interface Checked {
  values: Record<string, unknown>
  errors: Wordings
  warnings: Wordings
  notes: Wordings
  /** The fields whose own `canonicalize` changed the value. */
  canonicalized: string[]
}

export async function defaultOf({ options }: Field, scope: FieldScope): Promise<unknown> {
  return typeof options.default === 'function' ? options.default(scope) : options.default
}

export const stepsOf = (path: StandardSchemaV1.Issue['path'] = []): string[] =>
  path.map((step) => String(typeof step === 'object' ? step.key : step))

async function meetSchema(schema: StandardSchemaV1, value: unknown): Promise<unknown> {
  if (value === null) return null
  const result = await schema['~standard'].validate(value)
  // What is stored is JSON, so that is what the app gets from the start.
  if (!result.issues) return JSON.parse(JSON.stringify(result.value ?? null))
  const { path, message = '' } = result.issues[0] ?? {}
  const place = stepsOf(path).join('.')
  throw new Misread(place ? labelled(place, message) : message)
}

/** Reads a group or a list. What there is to say of its parts goes into `checked`, under their paths. */
async function readParts(
  { kind, options }: Field,
  input: unknown,
  { scope, ...conventions }: Reading,
  name: string,
  checked: Checked,
): Promise<unknown> {
  const { fields = {}, max } = options
  const names = Object.keys(fields).join(', ')
  const readGroup = async (given: unknown, path: string): Promise<unknown> => {
    if (typeof given !== 'object' || given === null || Array.isArray(given))
      throw new Misread(
        kind === 'list'
          ? phrase('Give each row as an object with: {names}.', { names })
          : phrase('Give an object with: {names}.', { names }),
      )
    const inner = await checkFields(fields, given as Record<string, unknown>, conventions, scope)
    const unknown = Object.keys(given).find((key) => !Object.hasOwn(fields, key))
    if (unknown !== undefined) inner.errors[unknown.slice(0, 100)] = phrase('There is no such field.')
    for (const sort of ['errors', 'warnings', 'notes'] as const)
      for (const [own, message] of Object.entries(inner[sort])) checked[sort][`${path}.${own}`] = message
    for (const own of inner.canonicalized) checked.canonicalized.push(`${path}.${own}`)
    return inner.values
  }
  if (input === null) return kind === 'list' ? [] : null
  if (kind === 'group') return readGroup(input, name)
  if (!Array.isArray(input)) throw new Misread('Give a list of rows.')
  if (input.length > Number(max))
    throw new Misread(
      phrase('Use at most {max, plural, one {one row} other {# rows}}. This has {count}.', {
        max,
        count: input.length,
      }),
    )
  const rows: unknown[] = []
  for (const [index, row] of input.entries()) rows.push(await readGroup(row, `${name}.${index}`))
  return rows
}

async function readValue(field: Field, input: unknown, reading: Reading): Promise<unknown> {
  const { codec, options, kind } = field
  if (options.schema) return meetSchema(options.schema, await codec.read(input, reading))
  const items = input === null ? [] : Array.isArray(input) ? input : [input]
  if (!options.multiple && items.length > 1) throw new Misread('Give one value only.')
  if (!options.multiple)
    return items.length > 0 ? codec.read(items[0], reading) : kind === 'boolean' && input !== null ? false : null
  const values = new Set<unknown>()
  for (const item of items) values.add(await codec.read(item, reading))
  values.delete(null)
  return [...values]
}

function isBlank(value: unknown): boolean {
  return value == null || value === '' || (Array.isArray(value) && value.length === 0)
}

function demand({ kind, codec }: Field): Wording {
  if (kind === 'file') return phrase('Choose a file.')
  return phrase(codec.choices ? 'Make a choice.' : 'Fill in this field.')
}

export async function issuesOf(schema: StandardSchemaV1, value: unknown): Promise<readonly StandardSchemaV1.Issue[]> {
  return (await schema['~standard'].validate(value)).issues ?? []
}

async function problemWith(field: Field, value: unknown, reading: Reading): Promise<Wording | undefined> {
  const { required, validate } = field.options
  const fewest = field.kind === 'list' ? Math.max(Number(field.options.min), required ? 1 : 0) : 0
  const rows = value === undefined && !field.options.mayBeAbsent ? [] : value
  if (Array.isArray(rows) && rows.length < fewest)
    return phrase('Fill in at least {min, plural, one {one row} other {# rows}}.', { min: fewest })
  if (isBlank(value) && !(field.kind === 'json' && value))
    return required && !(value === undefined && field.options.mayBeAbsent) ? demand(field) : undefined
  for (const item of field.itemsOf(value)) {
    const problem = field.codec.bound?.(item, reading)
    if (problem) return problem
  }
  if (validate === undefined) return undefined
  if ('~standard' in validate) return (await issuesOf(validate, value))[0]?.message
  const verdict = await validate(value, reading.scope)
  return verdict === false ? phrase('This is not valid.') : typeof verdict === 'string' ? verdict : undefined
}

/** Reads and canonicalizes every field, and then validates every field. An absent input stays absent. */
export async function checkFields(
  fields: Fields,
  inputs: Readonly<Record<string, unknown>>,
  { locale, timeZone }: Conventions,
  outer: FieldScope,
  known: Readonly<Record<string, unknown>> = {},
): Promise<Checked> {
  const checked: Checked = { values: { ...known }, errors: {}, warnings: {}, notes: {}, canonicalized: [] }
  const { values, errors, warnings, notes } = checked
  const isFaulty = (name: string): boolean =>
    Object.hasOwn(errors, name) ||
    (fields[name]?.options.fields !== undefined && Object.keys(errors).some((path) => path.startsWith(`${name}.`)))
  const readings = Object.entries(fields).map(([name, field]) => {
    const scope: CheckScope = {
      ...outer,
      values,
      warn: (message) => {
        warnings[name] = message
      },
      note: (message) => {
        notes[name] = message
      },
    }
    return { name, field, reading: { locale, timeZone, scope } }
  })
  for (const { name, field, reading } of readings) {
    try {
      const input = Object.hasOwn(inputs, name) ? inputs[name] : undefined
      const reader = field.options.fields ? readParts : readValue
      const isRead = input === undefined || field.options.isChecked
      const read = isRead ? input : await reader(field, input, reading, name, checked)
      const { canonicalize } = field.options
      const tidied = canonicalize && !isBlank(read) && !isFaulty(name) ? await canonicalize(read, reading.scope) : read
      if (tidied !== read && !field.isStructured && String(tidied) !== String(read)) checked.canonicalized.push(name)
      const value = tidied ?? (await defaultOf(field, outer)) ?? tidied
      if (value !== undefined) values[name] = value
    } catch (error) {
      if (!(error instanceof Misread)) throw error
      errors[name] = error.wording
    }
  }
  for (const { name, field, reading } of readings) {
    const problem = isFaulty(name) ? undefined : await problemWith(field, values[name], reading)
    if (problem) errors[name] = problem
  }
  return checked
}

/** Values that were refused. In an action, the messages appear at the form's fields. */
export class ValidationError extends HttpError {
  override name = 'ValidationError'

  /** As the source has them. They are translated when they are shown. */
  readonly fieldErrors: Messages
  readonly #given: Wordings

  constructor(fieldErrors: Messages, status?: number)
  /** @internal */
  constructor(fieldErrors: Wordings, status?: number)
  constructor(given: Wordings, status = 422) {
    const entries = Object.entries(given).map(([name, message]) => [name, message && String(message)])
    super(status, entries.map((entry) => entry.join(': ')).join(' '))
    this.fieldErrors = Object.fromEntries(entries)
    this.#given = given
  }

  /** @internal `message`, translated. */
  describe(t: (wording: Wording) => string): string {
    const parts = Object.entries(this.wordings).map(([name, wording]) => ({ name, wording }))
    return parts.reduce(
      (text, { name, wording }) => text.replace(`${name}: ${wording}`, () => `${name}: ${t(wording)}`),
      this.message,
    )
  }

  /** @internal Whoever caught it may have changed `fieldErrors`. */
  get wordings(): Wordings {
    const given = this.#given
    return Object.fromEntries(
      Object.entries(this.fieldErrors).map(([name, text]) => [
        name,
        String(given[name]) === text ? (given[name] ?? text) : text,
      ]),
    )
  }
}
