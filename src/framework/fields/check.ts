import type { StandardSchemaV1 } from '@standard-schema/spec'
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

export interface Checked {
  values: Record<string, unknown>
  errors: Messages
  warnings: Messages
  notes: Messages
  /** The fields whose own `canonicalize` changed the value. */
  canonicalized: string[]
}

export async function defaultOf({ options }: Field, scope: FieldScope): Promise<unknown> {
  return typeof options.default === 'function' ? options.default(scope) : options.default
}

async function readValue(field: Field, input: unknown, reading: Reading): Promise<unknown> {
  const { codec, options, kind } = field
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

function demand({ kind, codec }: Field): string {
  if (kind === 'file') return 'Choose a file.'
  return codec.choices ? 'Make a choice.' : 'Fill in this field.'
}

export async function issuesOf(schema: StandardSchemaV1, value: unknown): Promise<readonly StandardSchemaV1.Issue[]> {
  return (await schema['~standard'].validate(value)).issues ?? []
}

async function problemWith(field: Field, value: unknown, reading: Reading): Promise<string | undefined> {
  const { required, validate } = field.options
  if (isBlank(value)) return required && !(value === undefined && field.options.mayBeAbsent) ? demand(field) : undefined
  for (const item of [value].flat()) {
    const problem = field.codec.bound?.(item, reading)
    if (problem) return problem
  }
  if (validate === undefined) return undefined
  if ('~standard' in validate) return (await issuesOf(validate, value))[0]?.message
  const verdict = await validate(value, reading.scope)
  return verdict === false ? 'This is not valid.' : typeof verdict === 'string' ? verdict : undefined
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
      const read = input === undefined ? undefined : await readValue(field, input, reading)
      const { canonicalize } = field.options
      const tidied = canonicalize && !isBlank(read) ? await canonicalize(read, reading.scope) : read
      if (String(tidied) !== String(read)) checked.canonicalized.push(name)
      const value = tidied ?? (await defaultOf(field, outer)) ?? tidied
      if (value !== undefined) values[name] = value
    } catch (error) {
      if (!(error instanceof Misread)) throw error
      errors[name] = error.message
    }
  }
  for (const { name, field, reading } of readings) {
    const problem = Object.hasOwn(errors, name) ? undefined : await problemWith(field, values[name], reading)
    if (problem) errors[name] = problem
  }
  return checked
}

/** Values that were refused. In an action, the messages appear at the form's fields. */
export class ValidationError extends Error {
  override name = 'ValidationError'

  readonly expose = true

  constructor(
    readonly fieldErrors: Messages,
    readonly status = 422,
  ) {
    super(
      Object.entries(fieldErrors)
        .map(([name, message]) => `${name}: ${message}`)
        .join(' '),
    )
  }
}
