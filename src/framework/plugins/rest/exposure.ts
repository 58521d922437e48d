import type { Context, Model } from 'jifty-ts'

/** What the app has listed, by name. */
export interface Exposure {
  models: readonly string[]
  actions: readonly string[]
}

export const VERBS = ['Search', 'Create', 'Update', 'Delete'] as const

export function exposedModels(ctx: Context, { models }: Exposure): Model[] {
  return models.filter((name) => VERBS.some((verb) => ctx.api.isVisible(verb + name))).map((name) => ctx.model(name))
}

export function exposedActions(ctx: Context, { models, actions }: Exposure): string[] {
  const names = [
    ...actions.map((name) => ctx.api.qualify(name)),
    ...models.flatMap((name) => VERBS.map((verb) => verb + name)),
  ]
  return [...new Set(names)].filter((name) => ctx.api.isVisible(name)).sort()
}

/** The columns that a record can show. */
export function publicColumns({ columns }: Model): string[] {
  return Object.entries(columns).flatMap(([name, { kind, options }]) =>
    options.private || kind === 'password' ? [] : name,
  )
}

export const isSearchable = (ctx: Context, { models }: Exposure, name: string): boolean =>
  models.includes(name) && ctx.api.isVisible(`Search${name}`) && ctx.api.isAllowed(`Search${name}`)

/** An action's fields, without those that would look into a model which the caller could not list. */
export function exposedFields(ctx: Context, exposure: Exposure, action: string): Model['columns'] {
  const fields = Object.entries(ctx.api.fieldsOf(action))
  return Object.fromEntries(
    fields.filter(([, { options }]) => !options.related || isSearchable(ctx, exposure, options.related)),
  )
}

/** What a list can be sorted by: its columns, those of the records that it refers to, and the counts of its has-manys. */
export function sortKeys(ctx: Context, exposure: Exposure, model: Model): string[] {
  const own = publicColumns(model)
  const fields = exposedFields(ctx, exposure, `Search${model.name}`)
  const related = own.flatMap((name) => {
    const target = model.columns[name]?.options.model
    return target && isSearchable(ctx, exposure, target)
      ? publicColumns(ctx.model(target)).map((column) => `${name}.${column}`)
      : []
  })
  const counted = Object.keys(Object(model.hasMany)).filter((name) => fields[`${name}_id`]?.options.related)
  return ['id', ...own, ...related, ...counted.map((name) => `${name}Count`)]
}
