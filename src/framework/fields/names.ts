import { Field, type Fields } from './field.js'

/** Field names travel in forms and URLs, and become keys of plain objects. */
export function checkFieldNames(fields: Fields, owner: string): void {
  for (const [name, field] of Object.entries(fields)) {
    const isUsable = /^[A-Za-z]\w*$/.test(name) && !(name in Object.prototype)
    const problem = !isUsable
      ? 'needs another name, of letters, digits and _'
      : field instanceof Field
        ? ''
        : 'is no field. Write it like field.text()'
    if (problem) throw Object.assign(new Error(`${owner}: "${name}" ${problem}.`), { name: 'UsageError' })
  }
}
