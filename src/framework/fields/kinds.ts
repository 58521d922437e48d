import type { StandardSchemaV1 } from '@standard-schema/spec'
import { callSite, UsageError } from '../support/errors.js'
import { type Attachment, attachmentCodec, type ThumbnailSize } from './attachment.js'
import { booleanCodec, type ChoiceSource, choiceCodec } from './choices.js'
import { dateCodec, datetimeCodec, timeCodec } from './dates.js'
import {
  type AnyOptions,
  type Codec,
  Field,
  type FieldOptions,
  type Fields,
  type Inputs,
  type Kind,
  type Values,
} from './field.js'
import { type MoneyOptions, moneyCodec } from './money.js'
import { type Bounds, numberCodec } from './numbers.js'
import { jsonCodec, MOST_ROWS, partsCodec } from './structured.js'
import { type LengthBounds, TEXT_CODECS } from './text.js'
import { acceptsIn, type Upload, type UploadBounds, uploadCodec } from './upload.js'

export type AllOptions<T, Extra> = FieldOptions<T> & Extra & { private?: boolean }

/**
 * The parts of a field's options that change its type: which keys were given, `required` and `private`.
 * Inferring the whole object instead would leave its callbacks without parameter types.
 */
export type Declared<Keys extends PropertyKey, Required, Private> = { [Key in Keys]?: unknown } & {
  required?: Required
  private?: Private
}
export type Summary<Keys, Required, Private> = NoInfer<
  { required: Required; private: Private } & ('default' extends Keys ? { default: true } : unknown)
>

type Maker<T, Extra = unknown, Hidden extends boolean = false> = <
  Keys extends keyof AllOptions<T, Extra> = never,
  Required extends boolean = false,
  Private extends boolean = Hidden,
>(
  options?: AllOptions<T, Extra> & Declared<Keys, Required, Private>,
) => Field<T, Summary<Keys, Required, Private>>

type OneOrMany<T, Many> = NoInfer<Many extends true ? T[] : T>

type ChoiceMaker = <
  const T extends string | number,
  Keys extends keyof AllOptions<unknown, { options: unknown; multiple: unknown }> = never,
  Many extends boolean = false,
  Required extends boolean = false,
  Private extends boolean = false,
>(
  options: AllOptions<OneOrMany<T, Many>, { options: ChoiceSource<T>; multiple?: Many }> &
    Declared<Keys, Required, Private>,
) => Field<OneOrMany<T, Many>, Summary<Keys, Required, Private>>

interface FileOptions<Thumbnail extends string> extends UploadBounds {
  /** In a model: smaller copies of an image, by name. They need the package `sharp`. */
  thumbnails?: Record<Thumbnail, ThumbnailSize>
}

type FileMaker = <
  Many extends boolean = false,
  Required extends boolean = false,
  Private extends boolean = false,
  Thumbnail extends string = never,
>(
  options?: AllOptions<OneOrMany<Upload, Many>, FileOptions<Thumbnail>> & {
    multiple?: Many
    required?: Required
    private?: Private
  },
) => Field<
  OneOrMany<Upload, Many>,
  NoInfer<{
    required: Required
    private: Private
    stored: OneOrMany<Attachment<Thumbnail>, Many>
    toStore: OneOrMany<Upload | File | Attachment, Many>
  }>
>

type MoneyMaker = <
  Keys extends keyof AllOptions<number, MoneyOptions> = never,
  Required extends boolean = false,
  Private extends boolean = false,
>(
  options: AllOptions<number, MoneyOptions> & Declared<Keys, Required, Private>,
) => Field<number, Summary<Keys, Required, Private>>

type JsonMaker = <
  Schema extends StandardSchemaV1,
  Keys extends keyof AllOptions<unknown, unknown> = never,
  Required extends boolean = false,
  Private extends boolean = false,
>(
  schema: Schema,
  options?: AllOptions<StandardSchemaV1.InferOutput<Schema>, unknown> & Declared<Keys, Required, Private>,
) => Field<
  StandardSchemaV1.InferOutput<Schema>,
  Summary<Keys, Required, Private> & { input: StandardSchemaV1.InferInput<Schema> }
>

type GroupMaker = <
  F extends Fields,
  Keys extends keyof AllOptions<unknown, unknown> = never,
  Required extends boolean = false,
  Private extends boolean = false,
>(
  fields: F,
  options?: AllOptions<NoInfer<Values<F>>, unknown> & Declared<Keys, Required, Private>,
) => Field<Values<F>, Summary<Keys, Required, Private> & { input: Inputs<F>; fields: F }>

export interface ListBounds {
  /** The fewest rows. */
  min?: number
  /** The most: 100 by default, and never more than 1,000. */
  max?: number
}

type ListMaker = <F extends Fields, Private extends boolean = false>(
  fields: F,
  options?: AllOptions<NoInfer<Array<Values<F>>>, ListBounds & { sortable?: boolean }> & { private?: Private },
) => Field<Array<Values<F>>, { default: true; private: NoInfer<Private>; input: ReadonlyArray<Inputs<F>>; fields: F }>

export interface FieldKinds {
  /** One line of text. */
  text: Maker<string, LengthBounds>
  textarea: Maker<string, LengthBounds>
  email: Maker<string, LengthBounds>
  /** An http or https address. */
  url: Maker<string, LengthBounds>
  /** Never shown again, and never stored with an interrupted request. */
  password: Maker<string, LengthBounds, true>
  /** Visitors can change it. For a value that they must not, use the form's `bind`. */
  hidden: Maker<string, LengthBounds>
  integer: Maker<number, Bounds<number>>
  /** A binary fraction, which cannot hold every amount exactly. For amounts, use `money`. */
  decimal: Maker<number, Bounds<number>>
  /** A whole number of the currency's smallest unit. Visitors type the usual way: `£1,200.50` is 120050. */
  money: MoneyMaker
  /** A checkbox. If it is required in a form, it must be ticked. */
  boolean: Maker<boolean>
  /** A calendar day, as `YYYY-MM-DD`. */
  date: Maker<string, Bounds<string>>
  /** A moment, typed and shown in the user's time zone. */
  datetime: Maker<Date, Bounds<Date>>
  /** A time of day, as `HH:MM` or `HH:MM:SS`. */
  time: Maker<string, Bounds<string>>
  /** An object or an array that meets a Standard Schema. */
  json: JsonMaker
  /** Fields that belong together, whose value is an object. */
  group: GroupMaker
  /** Rows of these fields. Visitors can add, remove and move them. */
  list: ListMaker
  select: ChoiceMaker
  /** Radio buttons, or checkboxes with `multiple`. */
  radio: ChoiceMaker
  /** In an action, an upload. As a column, a stored file that lives as long as its record. */
  file: FileMaker
}

function maker<Options>(kind: Kind, createCodec: (options: Options) => Codec<unknown>): never {
  return ((options = {}) => new Field(kind, options as AnyOptions, createCodec(options as Options))) as never
}

const fromOptions = ({ options }: { options: ChoiceSource<string | number> }): Codec<unknown> => choiceCodec(options)

function makeJson(schema: StandardSchemaV1, options: AnyOptions = {}): Field {
  if (!Object(schema)['~standard'])
    throw new UsageError(`field.json() at ${callSite()} needs a Standard Schema, such as one of Zod’s.`)
  return new Field('json', { ...options, schema }, jsonCodec)
}

function makeList(
  fields: Fields,
  { min = 0, max = Math.max(100, min), ...options }: ListBounds & AnyOptions = {},
): Field {
  if (!(Number.isInteger(min) && Number.isInteger(max) && min >= 0 && min <= max && max <= MOST_ROWS))
    throw new UsageError(
      `field.list() at ${callSite()} needs min and max to be whole numbers from 0 to ${MOST_ROWS}, in that order.`,
    )
  return new Field('list', { default: () => [], sortable: true, ...options, min, max, fields }, partsCodec(fields))
}

function makeFile(options: FileOptions<string> & Pick<AnyOptions, 'multiple'> = {}): Field {
  const isSide = (pixels: unknown): boolean => Number.isInteger(pixels) && Number(pixels) > 0 && Number(pixels) <= 4096
  for (const [name, size] of Object.entries(options.thumbnails ?? {})) {
    const sides = [size.width, size.height].filter((side) => side !== undefined)
    if (!/^\w+$/.test(name) || sides.length === 0 || !sides.every(isSide))
      throw new UsageError(
        `field.file() at ${callSite()} needs its thumbnails like { small: { width: 64, height: 64 } }, up to 4096.`,
      )
  }
  const codec = { ...uploadCodec(options), forColumn: attachmentCodec(options) }
  return new Field('file', { ...options, accept: acceptsIn(options) }, codec as Codec<unknown>)
}

export const KINDS: FieldKinds = {
  text: maker('text', TEXT_CODECS.text),
  textarea: maker('textarea', TEXT_CODECS.textarea),
  email: maker('email', TEXT_CODECS.email),
  url: maker('url', TEXT_CODECS.url),
  password: maker('password', TEXT_CODECS.password),
  hidden: maker('hidden', TEXT_CODECS.hidden),
  integer: maker('integer', (bounds: Bounds<number>) => numberCodec(true, bounds)),
  decimal: maker('decimal', (bounds: Bounds<number>) => numberCodec(false, bounds)),
  money: maker('money', moneyCodec),
  boolean: maker('boolean', () => booleanCodec),
  date: maker('date', dateCodec),
  datetime: maker('datetime', datetimeCodec),
  time: maker('time', timeCodec),
  json: makeJson as never,
  group: ((fields: Fields, options: AnyOptions) =>
    new Field('group', { ...options, fields }, partsCodec(fields))) as never,
  list: makeList as never,
  select: maker('select', fromOptions),
  radio: maker('radio', fromOptions),
  file: makeFile as never,
}
