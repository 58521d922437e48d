import { booleanCodec, type ChoiceSource, choiceCodec } from './choices.js'
import { dateCodec, datetimeCodec } from './dates.js'
import { type AnyOptions, type Codec, Field, type FieldOptions, type Kind } from './field.js'
import { type Bounds, numberCodec } from './numbers.js'
import { type LengthBounds, TEXT_CODECS } from './text.js'
import { type Upload, type UploadBounds, uploadCodec } from './upload.js'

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

type FileMaker = <Many extends boolean = false, Required extends boolean = false>(
  options?: FieldOptions<OneOrMany<Upload, Many>> & UploadBounds & { multiple?: Many; required?: Required },
) => Field<OneOrMany<Upload, Many>, { required: NoInfer<Required> }>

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
  decimal: Maker<number, Bounds<number>>
  /** A checkbox. If it is required in a form, it must be ticked. */
  boolean: Maker<boolean>
  /** A calendar day, as `YYYY-MM-DD`. */
  date: Maker<string, Bounds<string>>
  /** A moment, typed and shown in the user's time zone. */
  datetime: Maker<Date, Bounds<Date>>
  select: ChoiceMaker
  /** Radio buttons, or checkboxes with `multiple`. */
  radio: ChoiceMaker
  file: FileMaker
}

function maker<Options>(kind: Kind, createCodec: (options: Options) => Codec<unknown>): never {
  return ((options = {}) => new Field(kind, options as AnyOptions, createCodec(options as Options))) as never
}

const fromOptions = ({ options }: { options: ChoiceSource<string | number> }): Codec<unknown> => choiceCodec(options)

export const KINDS: FieldKinds = {
  text: maker('text', TEXT_CODECS.text),
  textarea: maker('textarea', TEXT_CODECS.textarea),
  email: maker('email', TEXT_CODECS.email),
  url: maker('url', TEXT_CODECS.url),
  password: maker('password', TEXT_CODECS.password),
  hidden: maker('hidden', TEXT_CODECS.hidden),
  integer: maker('integer', (bounds: Bounds<number>) => numberCodec(true, bounds)),
  decimal: maker('decimal', (bounds: Bounds<number>) => numberCodec(false, bounds)),
  boolean: maker('boolean', () => booleanCodec),
  date: maker('date', dateCodec),
  datetime: maker('datetime', datetimeCodec),
  select: maker('select', fromOptions),
  radio: maker('radio', fromOptions),
  file: maker('file', uploadCodec),
}
