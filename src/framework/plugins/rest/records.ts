// A record as the API gives it: with the children that its forms edit.
import type { Context, Model } from 'jifty-ts'

type Values = Record<string, unknown>
type Fields = Model['columns']
export type Records = ReturnType<ReturnType<Model['as']>['where']>

export const inlineLists = (model: Model): Array<[name: string, list: Fields[string]]> =>
  Object.entries(model.Update.fields as Fields).filter(([, { options }]) => options.inline)

export function withChildren(model: Model, records: Records): Records {
  return inlineLists(model).reduce(
    (loading, [name, { options }]) =>
      loading.with(name, (children) => children.orderBy((options.inline?.position ?? 'id') as 'id')) as Records,
    records,
  )
}

/** A child has just the fields that can be sent back. */
export function present(_ctx: Context, model: Model, record: Values): Values {
  const lists = inlineLists(model).map(([name, { options }]) => {
    const isShown = ([column]: [string, unknown]): boolean => Object.hasOwn(options.fields ?? {}, column)
    return [name, (record[name] as Values[]).map((child) => Object.fromEntries(Object.entries(child).filter(isShown)))]
  })
  return { ...record, ...Object.fromEntries(lists) }
}

/** What the caller could read of a record. */
export async function asSeen(ctx: Context, model: Model, id: unknown): Promise<Values> {
  const record =
    ctx.api.isAllowed(`Search${model.name}`) && (await withChildren(model, model.as(ctx.user)).get(id as number))
  return record ? present(ctx, model, record) : { id }
}
