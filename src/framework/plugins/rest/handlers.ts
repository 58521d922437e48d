import { type ActionResult, type Context, type Model, ValidationError } from 'jifty-ts'
import { refuseAmountsAsText } from './amounts.js'
import { readValues } from './body.js'
import {
  type Exposure,
  exposedActions,
  exposedFields,
  isSearchable,
  publicColumns,
  sortKeys,
  type VERBS,
} from './exposure.js'
import { asSeen, FILES_PREFIX, inlineLists, present, type Records, withChildren } from './records.js'
import { objectSchema } from './schemas.js'
import { sendRecord, writeIfUnchanged } from './versions.js'

type Values = Record<string, unknown>

export const PER_PAGE = { usual: 20, most: 100 }

export function notAllowed(ctx: Context, methods: string): never {
  ctx.res.setHeader('Allow', methods)
  return ctx.abort(405, ctx.t('This address takes {methods}.', { methods }))
}

/** A hidden action, and a model that is not listed, are as absent as one that does not exist. */
function modelFor(ctx: Context, { models }: Exposure, name: string, verb: (typeof VERBS)[number]): Model {
  return models.includes(name) && ctx.api.isVisible(verb + name)
    ? ctx.model(name)
    : ctx.abort(404, ctx.t('There is no model {name} here.', { name }))
}

async function attempt(ctx: Context, exposure: Exposure, name: string, values: Values): Promise<ActionResult> {
  const fields = exposedFields(ctx, exposure, name)
  const unknown = Object.keys(values).filter((key) => !Object.hasOwn(fields, key))
  if (unknown.length > 0)
    throw new ValidationError(
      Object.fromEntries(unknown.slice(0, 20).map((key) => [key, ctx.t('{name} has no such field.', { name })])),
    )
  refuseAmountsAsText(ctx, fields, values)
  const result = await ctx.runAction(name, values)
  if (Object.keys(result.fieldErrors).length > 0) throw new ValidationError(result.fieldErrors, result.status)
  if (!result.success) ctx.abort(result.status === 403 && ctx.user.id === undefined ? 401 : result.status, result.error)
  return result
}

async function search(ctx: Context, exposure: Exposure, model: Model, filter: Values): Promise<Records> {
  return withChildren(model, (await attempt(ctx, exposure, `Search${model.name}`, filter)).content.search as Records)
}

function asText(given: unknown): string {
  return [given]
    .flat()
    .map((part) => (typeof part === 'object' ? '?' : part))
    .join()
}

function wholeNumber(ctx: Context, name: string, given: unknown, fallback: number, most: number): number {
  const number = given === undefined ? fallback : /^\d+$/.test(asText(given)) ? Number(given) : 0
  if (number >= 1 && number <= most) return number
  throw new ValidationError({ [name]: ctx.t('Give a whole number from 1 to {max}.', { max: most }) })
}

async function pageOf(
  ctx: Context,
  exposure: Exposure,
  model: Model,
  { _total: total = false, _sort: sort, _page: page, _perPage: perPage, ...filter }: Values,
): Promise<object> {
  let records = await search(ctx, exposure, model, filter)
  for (const key of sort === undefined ? [] : asText(sort).split(',', 5)) {
    const column = key.replace(/^-/, '')
    const columns = sortKeys(ctx, exposure, model)
    if (!columns.includes(column))
      throw new ValidationError({ _sort: ctx.t('Sort by one of: {names}.', { names: columns.join(', ') }) })
    records = records.orderBy(column as 'id', key === column ? 'asc' : 'desc')
  }
  if (!/^(?:true|false)$/.test(asText(total))) throw new ValidationError({ _total: 'Give true or false.' })
  const found = await records.page(
    wholeNumber(ctx, '_page', page, 1, 1_000_000),
    wholeNumber(ctx, '_perPage', perPage, PER_PAGE.usual, PER_PAGE.most),
    { total: asText(total) === 'true' },
  )
  return { ...found, records: found.records.map((record) => present(ctx, model, record)) }
}

export async function listRecords(ctx: Context, exposure: Exposure, name: string): Promise<never> {
  const query = new URL(ctx.req.url, 'http://localhost').searchParams
  const model = modelFor(ctx, exposure, name, 'Search')
  const { fields } = model.Search
  // As text, money would be read as people type it. Here it is in the smallest unit, as everywhere in the API.
  const isAmount = (key: string): boolean => fields[key]?.kind === 'money' && query.get(key) !== ''
  const values = [...new Set(query.keys())].map((key) => [
    key,
    isAmount(key) ? query.getAll(key).map(Number) : query.getAll(key),
  ])
  return ctx.json(await pageOf(ctx, exposure, model, Object.fromEntries(values)))
}

function idFrom(ctx: Context, { name }: Model, text: string): number {
  return /^\d{1,15}$/.test(text) ? Number(text) : ctx.abort(404, ctx.t('There is no such {noun}.', { noun: name }))
}

export async function readRecord(ctx: Context, exposure: Exposure, name: string, id: string): Promise<never> {
  const model = modelFor(ctx, exposure, name, 'Search')
  const record = await (await search(ctx, exposure, model, {})).get(id)
  return record
    ? sendRecord(ctx, present(ctx, model, record))
    : ctx.abort(404, ctx.t('There is no such {noun}.', { noun: name }))
}

export async function createRecord(ctx: Context, exposure: Exposure, name: string): Promise<never> {
  const model = modelFor(ctx, exposure, name, 'Create')
  ctx.checkPreconditions({})
  const { id } = (await attempt(ctx, exposure, `Create${name}`, await readValues(ctx, `Create${name}`))).content
  ctx.res.setHeader('Location', ctx.url(`/=/model/${name}/id/${id}`))
  return sendRecord(ctx, await asSeen(ctx, model, id), 201)
}

/** A caller may send back a record as it got it, with the columns that only the server sets. */
async function withoutEchoes(ctx: Context, model: Model, id: number, values: Values): Promise<Values> {
  const fields = ctx.api.fieldsOf(`Update${model.name}`)
  const fixed = publicColumns(model).filter((name) => Object.hasOwn(values, name) && !Object.hasOwn(fields, name))
  if (fixed.length === 0) return values
  const seen = await asSeen(ctx, model, id)
  const changed = fixed.filter((name) => !(name in seen) || JSON.stringify(seen[name]) !== JSON.stringify(values[name]))
  if (changed.length > 0)
    throw new ValidationError(Object.fromEntries(changed.map((name) => [name, 'This cannot be changed.'])))
  return Object.fromEntries(Object.entries(values).filter(([name]) => !fixed.includes(name)))
}

export async function updateRecord(ctx: Context, exposure: Exposure, name: string, text: string): Promise<never> {
  const model = modelFor(ctx, exposure, name, 'Update')
  const id = idFrom(ctx, model, text)
  const values = { ...(await withoutEchoes(ctx, model, id, await readValues(ctx, `Update${name}`))), id }
  await writeIfUnchanged(ctx, model, 'update', id, () => attempt(ctx, exposure, `Update${name}`, values))
  return sendRecord(ctx, await asSeen(ctx, model, id))
}

export async function deleteRecord(ctx: Context, exposure: Exposure, name: string, text: string): Promise<never> {
  const model = modelFor(ctx, exposure, name, 'Delete')
  const id = idFrom(ctx, model, text)
  await writeIfUnchanged(ctx, model, 'delete', id, () => attempt(ctx, exposure, `Delete${name}`, { id }))
  return ctx.abort(204)
}

/** The files of the models that the caller could list, and those that their children show there. */
export function sendFile(ctx: Context, exposure: Exposure, path: string): never {
  const [name, , column = ''] = path.split('/')
  const shows = (model: Model): boolean =>
    model.name === name ||
    inlineLists(model).some(
      ([list, { options }]) => Object(model.hasMany)[list].model === name && options.fields?.[column],
    )
  const listed = exposure.models.filter((own) => isSearchable(ctx, exposure, own)).map((own) => ctx.model(own))
  return listed.some(shows) ? ctx.sendFile({ url: FILES_PREFIX + path }) : ctx.abort(404, 'There is no such file.')
}

function checkExposed(ctx: Context, exposure: Exposure, name: string): void {
  if (!exposedActions(ctx, exposure).includes(name)) ctx.abort(404, ctx.t('There is no action {name} here.', { name }))
}

export function describeAction(ctx: Context, exposure: Exposure, name: string): never {
  checkExposed(ctx, exposure, name)
  return ctx.json({ name, arguments: objectSchema(exposedFields(ctx, exposure, name)) })
}

export async function runNamedAction(ctx: Context, exposure: Exposure, name: string): Promise<never> {
  checkExposed(ctx, exposure, name)
  ctx.checkPreconditions({})
  const values = await readValues(ctx, name)
  const searched = exposure.models.find((model) => name === `Search${model}`)
  if (searched) return ctx.json({ content: await pageOf(ctx, exposure, ctx.model(searched), values) })
  const { message, content, fieldWarnings } = await attempt(ctx, exposure, name, values)
  return ctx.json({ message, content, warnings: fieldWarnings })
}
