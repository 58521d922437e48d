import type { StandardSchemaV1 } from '@standard-schema/spec'
import type { ComponentChildren } from 'preact'
import type { Context, InnerContext } from '../request/context.js'
import type { Awaitable } from '../support/awaitable.js'
import { type Conventions, NEUTRAL } from '../support/intl.js'
import { Phrase, type Wording } from '../support/phrase.js'

export { type Conventions, NEUTRAL }

/** With `t`, words such as “Yes” are in the reader’s language. */
type Displaying = Conventions & { t?: Context['t'] }

/** What a field's callbacks are told. */
export interface FieldScope {
  user: Context['user']
  /** Absent when a model is used outside a form. */
  ctx?: Context
  /** @internal */
  models?: InnerContext['modelHome']
}

/** The scope while one value is being checked. */
export interface CheckScope extends FieldScope {
  /** The other fields, as far as they have been read. */
  values: Readonly<Record<string, unknown>>
  /** Tells the visitor something about the value without refusing it. */
  warn(message: string): void
  /** @internal */
  warn(message: Wording): void
  /** Tells the visitor how the value was changed. */
  note(message: string): void
  /** @internal */
  note(message: Wording): void
}

/** A message or `false` refuses the value. */
// biome-ignore lint/suspicious/noConfusingVoidType: a validator may end with no return statement
export type Verdict = string | boolean | undefined | void

export interface Choice<T = string | number> {
  value: T
  label: string
}

export interface FieldOptions<T> {
  /** By default, the field's name in words. */
  label?: string
  hint?: string
  placeholder?: string
  /** The HTML `autocomplete` attribute, which tells the browser what to fill in. */
  autofill?: string
  required?: boolean
  /** Used when there is no value. A function is called each time. */
  default?: T | ((scope: FieldScope) => Awaitable<T | undefined>)
  /** Tidies a value that is not blank, ahead of validation. */
  canonicalize?: (value: T, scope: CheckScope) => Awaitable<T>
  validate?: ((value: T, scope: CheckScope) => Awaitable<Verdict>) | StandardSchemaV1
  /** Suggests values for what has been typed so far. */
  autocomplete?: (text: string, scope: FieldScope) => Awaitable<ReadonlyArray<string | Choice<string>>>
  /** Draws the control in place of the stock one. The label, hint and error stay. */
  widget?: Widget
  /** In a model: no two records may share a value. */
  unique?: boolean
  /** In a model: cannot change once the record exists. */
  immutable?: boolean
  /** In a model: left out of the generated actions, so that only code sets it. */
  protected?: boolean
  /** In a model: indexed. References and unique columns always are. */
  index?: boolean
  /** In a model: text sorts alphabetically, which no index can serve. With `'index'` it sorts as the database's index does. */
  order?: 'alphabet' | 'index'
}

/** What a widget needs to draw a field's control. */
export interface WidgetProps {
  /** Spread these on the control: its id, its name and the ties to its hint and error. */
  attributes: {
    id: string
    name: string
    required?: boolean
    placeholder?: string
    autocomplete?: string
    autofocus?: boolean
    'aria-invalid'?: true
    'aria-describedby': string
  }
  /** What was typed, or else the value as text. */
  value: string
  /** The same, for a field that takes several. */
  values: string[]
  /** The options of a select or a radio group. */
  choices: Choice[] | undefined
  field: Field
}

export type Widget = (props: WidgetProps) => ComponentChildren

/** Thrown while reading a value, with a message for the visitor. */
export class Misread extends Error {
  constructor(readonly wording: Wording) {
    super(String(wording))
  }
}

export interface Reading extends Conventions {
  scope: CheckScope
}

/** How one kind of field reads and writes its values. */
export interface Codec<T> {
  /** Takes typed text or a program's value. Returns null for a blank. */
  read(input: unknown, reading: Reading): Awaitable<T | null>
  write(value: T, conventions: Conventions): string
  /** For reading, where that differs from what is typed. */
  display?(value: T, conventions: Displaying): string
  /** Returns a message if the value is out of bounds. */
  bound?(value: T, conventions: Conventions): Phrase | undefined
  /** Gives nothing if there are too many to list. */
  choices?(scope: FieldScope): Promise<Choice[] | undefined>
  /** A fuller text for a value, shown where there is no list to choose from. */
  spellOut?(text: string, scope: FieldScope): Promise<string>
  /** Makes one input of all that a form has sent under the field's name. Undefined is none. */
  pickInput?(items: readonly unknown[]): unknown
  /** For a list of child records, those of one parent. */
  loadRows?(parent: unknown, scope: FieldScope): Promise<unknown[]>
  /** Used in its place by a model. */
  forColumn?: Codec<T>
}

export type Kind =
  | 'text'
  | 'textarea'
  | 'email'
  | 'url'
  | 'password'
  | 'hidden'
  | 'integer'
  | 'decimal'
  | 'money'
  | 'boolean'
  | 'date'
  | 'datetime'
  | 'time'
  | 'json'
  | 'list'
  | 'group'
  | 'select'
  | 'radio'
  | 'file'
  | 'reference'

/** Every option of every kind, as code that handles any field sees them. */
export interface AnyOptions extends FieldOptions<unknown> {
  multiple?: boolean
  minLength?: number
  maxLength?: number
  min?: unknown
  max?: unknown
  accept?: readonly string[]
  thumbnails?: Record<string, { width?: number; height?: number }>
  options?: unknown
  private?: boolean
  currency?: string
  /** What a JSON field has to meet. */
  schema?: StandardSchemaV1
  /** Those of a group, or of each row of a list. */
  fields?: Fields
  /** Whether a list's rows can be moved. */
  sortable?: boolean
  /** Set if a list's rows are the records of a has-many. */
  inline?: { position?: string }
  /** The name of the model that a reference points at. */
  model?: string
  /** On a Search field that looks into a relation, the model at its end. A form shows such a field only if asked to. */
  related?: string
  onDelete?: 'restrict' | 'cascade' | 'set null'
  /** @internal Set on a model's own copy of a field. */
  isColumn?: true
  /** @internal A label that is made of parts, each to be translated. */
  labelPhrase?: Phrase
  /** @internal Its value has been read and checked already. */
  isChecked?: true
  /** @internal What a form shows at first, where the default is not the form's to apply. */
  initial?: unknown
  /** @internal `required` then refuses only a blank, as when editing some of a record's columns. */
  mayBeAbsent?: boolean
}

/** A typed value in a form, a region or a model. `Options` keeps what was declared, for inference. */
export class Field<Value = unknown, Options = unknown> {
  /** Types only. */
  declare readonly types?: { value: Value; options: Options }

  /** @internal */
  constructor(
    readonly kind: Kind,
    readonly options: AnyOptions,
    /** @internal */
    readonly codec: Codec<unknown>,
  ) {}

  /** The value as it stands in a form: one text, or several for a field that takes many. */
  write(value: unknown, conventions: Conventions): string[] {
    return this.itemsOf(value).map((item) => this.codec.write(item, conventions))
  }

  /** The value as it is read: money with its currency, a moment in the reader's zone. */
  display(value: unknown, conventions: Displaying): string {
    const { write, display = write } = this.codec
    return this.itemsOf(value)
      .map((item) => display(item, conventions))
      .join(', ')
  }

  /** Whether its value is one piece of JSON, also when that is an array. */
  get isStructured(): boolean {
    return this.kind === 'json' || this.kind === 'list' || this.kind === 'group'
  }

  /** @internal */
  itemsOf(value: unknown): unknown[] {
    return value == null ? [] : this.isStructured ? [value] : [value].flat()
  }

  labelFor(name: string): string {
    return this.options.label ?? inWords(name)
  }

  /** @internal */
  labelPhraseFor(name: string): Phrase {
    return this.options.labelPhrase ?? new Phrase(this.labelFor(name))
  }
}

/** `createdOn` and `created_on` both give "Created on". */
export function inWords(name: string): string {
  const words = name
    .replace(/(?<=[a-z\d])(?=[A-Z])|_+/g, ' ')
    .trim()
    .toLowerCase()
  return words.charAt(0).toUpperCase() + words.slice(1)
}

/** A model's name inside a sentence. */
export const nounOf = (name: string): Phrase => new Phrase(inWords(name), undefined, true)

export type Fields = Record<string, Field>
export type ValueOf<F extends Field> = NonNullable<F['types']>['value']
export type OptionsOf<F extends Field> = NonNullable<F['types']>['options']
export type AlwaysSet = { required: true } | { default: unknown }
export type Flat<T> = { [Name in keyof T]: T[Name] } & {}

/** A field that was left blank is null, and one that was never offered is absent. */
export type Values<F extends Fields> = Flat<
  { [Name in keyof F as OptionsOf<F[Name]> extends AlwaysSet ? Name : never]: ValueOf<F[Name]> } & {
    [Name in keyof F as OptionsOf<F[Name]> extends AlwaysSet ? never : Name]?:
      | ValueOf<F[Name]>
      | (ValueOf<F[Name]> extends boolean | unknown[] ? never : null)
  }
>

/** What a caller has to give: only the required fields that have no default. */
export type Inputs<F extends Fields> = Flat<
  { [Name in keyof F as NeedsInput<F[Name]> extends true ? Name : never]: InputOf<F[Name]> } & {
    [Name in keyof F as NeedsInput<F[Name]> extends true ? never : Name]?: InputOf<F[Name]> | null
  }
>
type InputOf<F extends Field> = OptionsOf<F> extends { input: infer Input } ? Input : ValueOf<F>
type NeedsInput<F extends Field> =
  OptionsOf<F> extends { default: unknown } ? false : OptionsOf<F> extends { required: true } ? true : false
