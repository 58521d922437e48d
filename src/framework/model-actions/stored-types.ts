// A model's table as plain Kysely sees it.
import type { ColumnType, Generated } from 'kysely'
import type { Field, Fields, OptionsOf, ValueOf } from '../fields/field.js'

type IsCapital<Letter extends string> = Letter extends Lowercase<Letter> ? false : true
type InSnakeCase<
  Text extends string,
  Done extends string = '',
  Last extends string = '_',
> = Text extends `${infer Next}${infer Rest}`
  ? InSnakeCase<
      Rest,
      `${Done}${[IsCapital<Next>, IsCapital<Last>] extends [true, false] ? (Last extends '_' ? '' : '_') : ''}${Lowercase<Next>}`,
      Next
    >
  : Done
type Plural<Word extends string> = Word extends `${string}${'a' | 'e' | 'i' | 'o' | 'u'}y`
  ? `${Word}s`
  : Word extends `${infer Stem}y`
    ? `${Stem}ies`
    : `${Word}${Word extends `${string}${'s' | 'x' | 'z' | 'ch' | 'sh'}` ? 'es' : 's'}`

/** Follows `tableNameFor`. */
export type TableName<ModelName extends string> = string extends ModelName ? string : Plural<InSnakeCase<ModelName>>

/** SQLite has no booleans or times, and what has parts is kept as JSON. */
type Stored<Value> = [Value] extends [boolean]
  ? boolean | 0 | 1
  : [Value] extends [Date]
    ? Date | string
    : [Value] extends [object]
      ? string
      : Value

type StoredColumn<F extends Field, Value = Stored<ValueOf<F>>> =
  OptionsOf<F> extends { required: true } ? Value : ColumnType<Value | null, Value | null | undefined, Value | null>

export type StoredRow<C extends Fields> = { id: Generated<number> } & { [K in keyof C]: StoredColumn<C[K]> }
