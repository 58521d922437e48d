// What a list can be narrowed by. A choice is a column and a value, as `city:5`, `open:true` or `due:-7`.
// A date's value counts days back. An empty value stands for a blank.
import type { Context, Model } from 'jifty-ts'
import { nameOf, titleOf } from './names.js'

interface Option {
  value: string
  label: string
}

export interface Menu {
  label: string
  options: Option[]
}

type Filter = Record<string, unknown>

const MOST_CHOICES = 50
const DAY_MS = 86_400_000
const DAYS = [1, 7, 30, 365, -1, -7, -30]
const [PAST, FUTURE] = ['past', 'future']

export const linkNames = ({ hasMany }: Model): string[] =>
  Object.entries(hasMany as Record<string, { to?: string }>).flatMap(([name, { to }]) => (to ? name : []))

const columnOf = ({ columns }: Model, name: string): Model['columns'][string] | undefined =>
  Object.hasOwn(columns, name) && !columns[name]?.options.private ? columns[name] : undefined

export function targetOf(ctx: Context, model: Model, name: string): Model | undefined {
  const ofLinks = linkNames(model).includes(name) ? model.Search.fields[`${name}_id`]?.options.related : undefined
  const target = columnOf(model, name)?.options.model ?? ofLinks
  return target === undefined ? undefined : ctx.model(target)
}

/** The values that a column can have, if they are declared. */
export function valuesOf(model: Model, name: string): unknown[] {
  const { kind, options } = columnOf(model, name) ?? {}
  if (kind === 'boolean') return [true, false]
  return Array.isArray(options?.options) ? options.options.map((option) => Object(option).value ?? option) : []
}

const isOfDays = (model: Model, name: string): boolean => /^date(?:time)?$/.test(columnOf(model, name)?.kind ?? '')

export const canNarrow = (ctx: Context, model: Model, name: string): boolean =>
  targetOf(ctx, model, name) !== undefined || valuesOf(model, name).length > 0 || isOfDays(model, name)

/** All of them if they are few, and else only those that are chosen. */
async function recordOptions(ctx: Context, target: Model, chosen: readonly string[]): Promise<Option[]> {
  const readable = target.as(ctx.user)
  const first = readable.staysInSql() ? await readable.limit(MOST_CHOICES + 1).all() : []
  const areFew = first.length > 0 && first.length <= MOST_CHOICES
  const records = areFew ? first : await Promise.all(chosen.map((id) => readable.get(id)))
  const options = records.flatMap((record) =>
    record ? { value: String(record.id), label: nameOf(target, record) } : [],
  )
  return options.sort((a, b) => a.label.localeCompare(b.label, ctx.locale))
}

function dayOptions({ t }: Context): Option[] {
  const spans = DAYS.map((days) => ({
    value: String(days),
    label:
      days > 0
        ? t('{days, plural, one {Past day} other {Past # days}}', { days })
        : t('{days, plural, one {Next day} other {Next # days}}', { days: -days }),
  }))
  return [{ value: PAST, label: t('In the past') }, { value: FUTURE, label: t('In the future') }, ...spans]
}

function plainOptions(ctx: Context, model: Model, name: string): Option[] {
  if (isOfDays(model, name)) return dayOptions(ctx)
  return valuesOf(model, name).map((value) => ({
    value: String(value),
    label: columnOf(model, name)?.display(value, ctx) ?? '',
  }))
}

/** A menu for each of these columns and many-to-manys, and for any other that is chosen. */
export async function menusFor(
  ctx: Context,
  model: Model,
  names: readonly string[],
  choices: readonly string[],
): Promise<Menu[]> {
  const parsed = choices.map(parse)
  const menus = [...new Set([...names, ...parsed.map(([name]) => name)])].map(async (name): Promise<Menu> => {
    const [target, column] = [targetOf(ctx, model, name), columnOf(model, name)]
    const chosen = parsed.flatMap(([own, value]) => (own === name ? value : []))
    const options = target ? await recordOptions(ctx, target, chosen) : plainOptions(ctx, model, name)
    const mayBeBlank = column && !column.options.required && column.options.default === undefined
    if (chosen.includes('') || (mayBeBlank && options.length > 0)) options.push({ value: '', label: ctx.t('Not set') })
    return {
      label: column ? ctx.t(column.labelFor(name)) : target ? titleOf(ctx, target) : '',
      options: options.map(({ value, label }) => ({ value: `${name}:${value}`, label })),
    }
  })
  return (await Promise.all(menus)).filter(({ options }) => options.length > 0)
}

function parse(choice: string): [name: string, value: string] {
  const [name = '', ...rest] = choice.split(':')
  return [name, rest.join(':')]
}

/** A calendar day is the reader's, and today is neither past nor future. */
function dayFilter({ timeZone }: Context, model: Model, name: string, text: string): Filter {
  const daysAgo = (days: number): Date | string => {
    const moment = new Date(Date.now() - days * DAY_MS)
    return columnOf(model, name)?.kind === 'date' ? moment.toLocaleDateString('sv', { timeZone }) : moment
  }
  if (text === PAST || text === FUTURE) return { [name]: { [text === PAST ? 'lt' : 'gt']: daysAgo(0) } }
  const days = Number(text)
  return DAYS.includes(days) ? { [name]: { gte: daysAgo(Math.max(days, 0)), lte: daysAgo(Math.min(days, 0)) } } : {}
}

/** Anything that is no choice, which a visitor can put in the URL, narrows nothing. */
export function filterFor(ctx: Context, model: Model, choice: string): Filter {
  const [name, text] = parse(choice)
  const column = columnOf(model, name)
  if (column && text === '') return { [name]: null }
  if (targetOf(ctx, model, name)) return { [name]: column ? text : { some: { id: text } } }
  if (isOfDays(model, name)) return dayFilter(ctx, model, name, text)
  const value = valuesOf(model, name).find((own) => String(own) === text)
  return value === undefined ? {} : { [name]: column?.options.multiple ? { contains: value } : value }
}
