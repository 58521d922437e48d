import { booleanCodec, type ChoiceSource, choiceCodec } from './choices.js'
import { dateCodec, datetimeCodec } from './dates.js'
import { type AnyOptions, type Codec, Field, type FieldOptions, type Kind } from './field.js'
import { type Bounds, numberCodec } from './numbers.js'
import { type LengthBounds, TEXT_CODECS } from './text.js'
import { type Upload, type UploadBounds, uploadCodec } from './upload.js'

/** The options that change a field's type. Each is inferred on its own, so that callbacks keep their parameter types. */
export interface Declared<Required, Default, Private> {
  required?: Required
  default?: Default
  private?: Private
}
export type Summary<Required, Default, Private> = { required: Required; private: Private } & ([Default] extends [never]
  ? unknown
  : { default: true })
export type DefaultOf<T> = FieldOptions<T>['default']
export type OptionsFor<T, Extra> = Omit<FieldOptions<T>, 'default' | 'required' | 'private'> & Extra

type Maker<T, Extra = unknown> = <
  Required extends boolean = false,
  Default extends DefaultOf<T> = never,
  Private extends boolean = false,
>(
  options?: OptionsFor<T, Extra> & Declared<Required, Default, Private> & { default?: DefaultOf<T> },
) => Field<T, Summary<NoInfer<Required>, NoInfer<Default>, NoInfer<Private>>>

type OneOrMany<T, Many> = Many extends true ? T[] : T

type ChoiceMaker = <
  const T extends string | number,
  Many extends boolean = false,
  Required extends boolean = false,
  Default = never,
  Private extends boolean = false,
>(
  options: OptionsFor<NoInfer<OneOrMany<T, Many>>, { options: ChoiceSource<T>; multiple?: Many }> &
    Declared<Required, Default, Private> & { default?: DefaultOf<NoInfer<OneOrMany<T, Many>>> },
) => Field<NoInfer<OneOrMany<T, Many>>, Summary<NoInfer<Required>, NoInfer<Default>, NoInfer<Private>>>

type FileMaker = <Many extends boolean = false, Required extends boolean = false>(
  options?: OptionsFor<NoInfer<OneOrMany<Upload, Many>>, UploadBounds & { multiple?: Many; required?: Required }>,
) => Field<NoInfer<OneOrMany<Upload, Many>>, { required: NoInfer<Required> }>

export interface FieldKinds {
  /** One line of text. */
  text: Maker<string, LengthBounds>
  textarea: Maker<string, LengthBounds>
  email: Maker<string, LengthBounds>
  /** An http or https address. */
  url: Maker<string, LengthBounds>
  /** Never shown again, and never stored with an interrupted request. */
  password: Maker<string, LengthBounds>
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
