// The fields that a model's generated actions have for its columns.
import { Field, type Fields } from '../fields/field.js'

function mapFields(fields: Fields, change: (field: Field) => Field): Fields {
  return Object.fromEntries(Object.entries(fields).map(([name, field]) => [name, change(field)]))
}

/** What a form leaves out of a stored record stays as it is. */
export function mayBeAbsent({ kind, options, codec }: Field): Field {
  const fields = options.fields && mapFields(options.fields, mayBeAbsent)
  return new Field(kind, { ...options, mayBeAbsent: true, ...(fields && { fields }) }, codec)
}

/** The model applies defaults and `required` when it writes, and only to what the form sent. */
export function formFields(columns: Fields, isUpdate: boolean): Fields {
  const offered = Object.entries(columns).filter(
    ([, { options }]) => !options.private && !options.protected && !(isUpdate && options.immutable),
  )
  return mapFields(Object.fromEntries(offered), ({ kind, codec, options }) => {
    const { default: fallback, required, ...rest } = options
    const shown = isUpdate || typeof fallback === 'function' || fallback === undefined ? {} : { initial: fallback }
    const demands = required && fallback === undefined && kind !== 'boolean' && !(isUpdate && kind === 'password')
    const field = new Field(kind, { ...rest, ...shown, required: demands }, codec)
    return isUpdate ? mayBeAbsent(field) : field
  })
}
