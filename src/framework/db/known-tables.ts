import type { AnyTables } from './query-builder.js'

/**
 * The app's models by name. Add to it, and plain Kysely, `ctx.model()` and the relations that name a model by a string
 * are typed: `declare module 'jifty-ts' { interface Models { Post: typeof Post } }`.
 */
// biome-ignore lint/suspicious/noEmptyInterface: apps add to it
export interface Models {}

type Storage<Name extends keyof Models> = Models[Name] extends { readonly types?: infer Types }
  ? Extract<Types, { table: string; stored: unknown }>
  : never

export type KnownTables = [keyof Models] extends [never]
  ? AnyTables
  : { [Name in keyof Models as Storage<Name>['table']]: Storage<Name>['stored'] }
