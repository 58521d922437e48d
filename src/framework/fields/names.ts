import { closest } from 'fastest-levenshtein'
import { Field, type Fields } from './field.js'

const OPTIONS =
  `label hint placeholder autofill required default canonicalize validate autocomplete widget minLength maxLength
  min max options multiple accept maxBytes thumbnails unique immutable protected private index order onDelete currency sortable`.split(
    /\s+/,
  )
const SET_BY_THE_FRAMEWORK = [
  'model',
  'isColumn',
  'initial',
  'mayBeAbsent',
  'related',
  'labelPhrase',
  'schema',
  'fields',
  'inline',
]

function problemWith(name: string, field: unknown): string | undefined {
  // Field names travel in forms and URLs, and become keys of plain objects.
  if (!/^[A-Za-z]\w*$/.test(name) || name in Object.prototype) return 'needs another name, of letters, digits and _.'
  if (!(field instanceof Field)) return 'is no field. Write it like field.text().'
  const unknown = Object.keys(field.options).find(
    (key) => !OPTIONS.includes(key) && !SET_BY_THE_FRAMEWORK.includes(key),
  )
  const inner = Object.entries(field.options.fields ?? {}).map(([own, part]) => {
    const problem =
      problemWith(own, part) ?? (part.kind === 'password' && 'is a password, which cannot be in a list or a group.')
    return problem && `holds "${own}", which ${problem}`
  })
  if (unknown === undefined) return inner.find(Boolean) || undefined
  return `has no option "${unknown}". Did you mean ${closest(unknown, OPTIONS)}?`
}

export function checkFieldNames(fields: Fields, owner: string): void {
  for (const [name, field] of Object.entries(fields)) {
    const problem = problemWith(name, field)
    if (problem) throw Object.assign(new Error(`${owner}: "${name}" ${problem}`), { name: 'UsageError' })
  }
}
