// Fields as JSON Schema.

import type { Model } from 'jifty-ts'
import { VALUES_PART } from './body.js'
import { publicColumns } from './exposure.js'
import { inlineLists } from './records.js'

type Fields = Model['columns']
type Field = Fields[string]
export type Schema = Record<string, unknown>

export const TEXT = { type: 'string' }

const KINDS: Record<string, Schema> = {
  integer: { type: 'integer' },
  reference: { type: 'integer' },
  decimal: { type: 'number' },
  money: { type: 'integer' },
  time: { type: 'string', pattern: '^\\d\\d:\\d\\d(:\\d\\d)?$' },
  boolean: { type: 'boolean' },
  date: { type: 'string', format: 'date' },
  datetime: { type: 'string', format: 'date-time' },
  email: { type: 'string', format: 'email' },
  url: { type: 'string', format: 'uri' },
  password: { type: 'string', format: 'password' },
  file: {
    type: 'object',
    properties: {
      key: TEXT,
      name: TEXT,
      type: TEXT,
      size: { type: 'integer' },
      url: TEXT,
      thumbnails: { type: 'object', additionalProperties: TEXT },
    },
    required: ['key'],
  },
}

/** A library that follows Standard JSON Schema can describe its own schemas. */
function describeJson(schema: Field['options']['schema']): Schema {
  try {
    const { $schema: _dialect, ...described } = Object(schema)['~standard'].jsonSchema.input({
      target: 'draft-2020-12',
    })
    // A reference would point into our document.
    if (!JSON.stringify(described).includes('"$ref"')) return described
  } catch {
    // It cannot, or not this one.
  }
  return { type: ['object', 'array'] }
}

export function valueSchema({ kind, options }: Field): Schema {
  const { fields, schema, currency } = options
  if (schema) return describeJson(schema)
  if (fields)
    return kind === 'group'
      ? objectSchema(fields)
      : { type: 'array', items: objectSchema(fields), minItems: options.min, maxItems: options.max }
  const { minLength, maxLength, min, max, options: choices, multiple, hint } = options
  const values = Array.isArray(choices) ? choices.map((choice) => choice.value ?? choice) : undefined
  const one = {
    ...(KINDS[kind] ?? { type: typeof values?.[0] === 'number' ? 'number' : 'string' }),
    ...{ enum: values?.length ? values : undefined, minLength, maxLength },
    ...(typeof min === 'number' && { minimum: min }),
    ...(typeof max === 'number' && { maximum: max }),
  }
  return {
    ...(multiple ? { type: 'array', items: one } : one),
    description: currency ? `In the smallest unit of ${currency}. ${hint ?? ''}`.trim() : hint,
  }
}

function propertySchema(name: string, field: Field): Schema {
  const schema = { title: field.labelFor(name), ...valueSchema(field) } as Schema
  if (field.options.required || field.options.multiple || field.kind === 'list' || !schema.type) return schema
  return { ...schema, type: [schema.type, 'null'].flat(), enum: schema.enum && [...(schema.enum as unknown[]), null] }
}

/** JSON cannot hold a new file. It can name one that the record has, to keep it. */
export function objectSchema(fields: Fields): Schema {
  const entries = Object.entries(fields).filter(([, { kind, options }]) => kind !== 'file' || options.mayBeAbsent)
  const required = entries.filter(
    ([, { options }]) => options.required && !options.mayBeAbsent && options.default === undefined,
  )
  const properties = Object.fromEntries(entries.map(([name, field]) => [name, propertySchema(name, field)]))
  return { type: 'object', properties, required: required.map(([name]) => name), additionalProperties: false }
}

/** Nothing, if none of the fields takes a file. */
export function multipartSchema(fields: Fields): Schema | undefined {
  const content = { type: 'string', format: 'binary' }
  const files = Object.entries(fields).filter(([, { kind }]) => kind === 'file')
  const parts = files.map(([name, { options }]) => [
    name,
    options.multiple ? { type: 'array', items: content } : content,
  ])
  const properties = { [VALUES_PART]: objectSchema(fields), ...Object.fromEntries(parts) }
  return files.length > 0 ? { type: 'object', properties } : undefined
}

/** Only the id is certain: a column that the caller may not read is absent. */
export function recordSchema(model: Model): Schema {
  const fields = [
    ...publicColumns(model).map((name) => [name, model.columns[name] as Field] as const),
    ...inlineLists(model),
  ]
  const columns = fields.map(([name, field]) => [name, propertySchema(name, field)])
  return { type: 'object', properties: { id: { type: 'integer' }, ...Object.fromEntries(columns) }, required: ['id'] }
}
