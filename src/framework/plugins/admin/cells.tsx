// How a column's value is shown.
import { type Attachment, type Context, Link, type Model } from 'jifty-ts'
import type { ComponentChildren } from 'preact'
import { type CrudRecord, nameOf } from './names.js'
import { recordPath } from './paths.js'

export const readableColumns = ({ columns }: Model): string[] =>
  Object.entries(columns).flatMap(([name, { kind, options }]) => (options.private || kind === 'password' ? [] : name))

interface Manner {
  /** Whether a reference leads to its record in the admin site. */
  links: boolean
  shorten?(text: string): string
}

/** A reference holds the record that it points at. */
export function renderValue(
  ctx: Context,
  model: Model,
  column: string,
  value: unknown,
  { links, shorten = String }: Manner,
): ComponentChildren {
  const field = model.columns[column]
  if (value == null || value === '') return <span class="crud-blank">—</span>
  if (field?.options.model) {
    const [target, record] = [ctx.model(field.options.model), value as CrudRecord]
    return links ? <Link href={recordPath(target, record.id)}>{nameOf(target, record)}</Link> : nameOf(target, record)
  }
  if (field?.kind === 'file')
    return ([value].flat() as Attachment[]).map(({ name, url }, index) => [index > 0 && ', ', <a href={url}>{name}</a>])
  if (typeof value === 'boolean') return ctx.t(value ? 'Yes' : 'No')
  if (value instanceof Date) return <time dateTime={value.toISOString()}>{ctx.format.dateTime(value)}</time>
  return shorten(field?.display(value, ctx) ?? String(value))
}
