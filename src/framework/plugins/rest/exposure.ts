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
