// The relations that a list can be narrowed by.

import type { Context, Model } from 'jifty-ts'
import { titleOf } from './names.js'

export interface RelatedChoices {
  label: string
  /** Each value is the relation's name and a record's id, as `city:5`. */
  options: Array<{ value: string; label: string }>
}

const MOST_CHOICES = 50

const linkNames = ({ hasMany }: Model): string[] =>
  Object.entries(hasMany as Record<string, { to?: string }>).flatMap(([name, { to }]) => (to ? name : []))

function targetOf(ctx: Context, model: Model, name: string): Model | undefined {
  const column = Object.hasOwn(model.columns, name) ? model.columns[name]?.options : undefined
  const ofLinks = linkNames(model).includes(name) ? model.Search.fields[`${name}_id`]?.options.related : undefined
  const target = column && !column.private ? column.model : ofLinks
  return target === undefined ? undefined : ctx.model(target)
}

/** For the references among these columns and for each many-to-many, if their records are few enough to list. */
export async function relatedChoices(
  ctx: Context,
  model: Model,
  columns: readonly string[],
): Promise<RelatedChoices[]> {
  const lists = [...columns, ...linkNames(model)].map(async (name): Promise<RelatedChoices[]> => {
    const target = targetOf(ctx, model, name)
    const readable = target?.as(ctx.user)
    const records = readable?.staysInSql() ? await readable.limit(MOST_CHOICES + 1).all() : []
    if (records.length === 0 || records.length > MOST_CHOICES) return []
    const options = records.map((record) => ({
      value: `${name}:${record.id}`,
      label: String(record[target?.label ?? ''] ?? `#${record.id}`),
    }))
    return [
      {
        label: model.columns[name] ? ctx.t(model.columns[name].labelFor(name)) : titleOf(ctx, target as Model),
        options: options.sort((a, b) => a.label.localeCompare(b.label, ctx.locale)),
      },
    ]
  })
  return (await Promise.all(lists)).flat()
}

/** The filter that a choice stands for. Anything else, which a visitor can put in the URL, narrows nothing. */
export function filterFor(ctx: Context, model: Model, choice: string | null | undefined): Record<string, unknown> {
  const [name = '', id = ''] = choice?.split(':') ?? []
  if (!targetOf(ctx, model, name)) return {}
  return { [name]: linkNames(model).includes(name) ? { some: { id } } : id }
}
