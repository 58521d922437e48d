// A record as the API gives it: with the children that its forms edit, and with paths for its files.
import type { Attachment, Context, Model } from 'jifty-ts'

type Values = Record<string, unknown>
type Fields = Model['columns']
export type Records = ReturnType<ReturnType<Model['as']>['where']>

export const FILES_PREFIX = '/__jifty/files/'

export const inlineLists = (model: Model): Array<[name: string, list: Fields[string]]> =>
  Object.entries(model.Update.fields as Fields).filter(([, { options }]) => options.inline)

export function withChildren(model: Model, records: Records): Records {
  return inlineLists(model).reduce(
    (loading, [name, { options }]) =>
      loading.with(name, (children) => children.orderBy((options.inline?.position ?? 'id') as 'id')) as Records,
    records,
  )
}

/** Its paths lead into the API, where tokens work. */
function presentFile(ctx: Context, { url, thumbnails, ...file }: Attachment): object {
  const inApi = (path = ''): string => ctx.url(path.replace(FILES_PREFIX, '/=/file/'))
  const paths = Object.entries(thumbnails).map(([name, path]) => [name, inApi(path)])
  return { ...file, url: inApi(url), thumbnails: Object.fromEntries(paths) }
}

function presentValue(ctx: Context, field: Fields[string] | undefined, value: unknown): unknown {
  if (field?.options.inline) {
    // A child has just the fields that can be sent back.
    const { fields = {} } = field.options
    return (value as Values[]).map((child) => presentAll(ctx, fields, child, Object.keys(fields)))
  }
  if (field?.kind !== 'file' || value === null) return value
  return Array.isArray(value) ? value.map((file) => presentFile(ctx, file)) : presentFile(ctx, value as Attachment)
}

function presentAll(ctx: Context, fields: Fields, record: Values, names = Object.keys(record)): Values {
  return Object.fromEntries(
    names.filter((name) => name in record).map((name) => [name, presentValue(ctx, fields[name], record[name])]),
  )
}

export const present = (ctx: Context, model: Model, record: Values): Values =>
  presentAll(ctx, { ...model.columns, ...Object.fromEntries(inlineLists(model)) }, record)

/** What the caller could read of a record. */
export async function asSeen(ctx: Context, model: Model, id: unknown): Promise<Values> {
  const record =
    ctx.api.isAllowed(`Search${model.name}`) && (await withChildren(model, model.as(ctx.user)).get(id as number))
  return record ? present(ctx, model, record) : { id }
}
