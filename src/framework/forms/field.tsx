import type { ComponentChildren } from 'preact'
import { useContext } from 'preact/hooks'
import type { Fields, OptionsOf } from '../fields/field.js'
import { fieldAt, patternOf, valueAt } from '../fields/structured.js'
import { optional } from '../i18n/translate.js'
import { suggest, UsageError } from '../support/errors.js'
import { useInnerCtx } from '../view/use-ctx.js'
import { type ControlOptions, renderControl, renderReadOnly } from './field-control.js'
import { type PartsRenderer, renderGroup, renderList } from './field-rows.js'
import { type ActionScope, EnclosingAction, EnclosingForm, EnclosingPart, type FieldPlace } from './form-scope.js'

interface FieldProps<Name = string, Parts extends Fields = Fields> extends ControlOptions {
  /** In a group or a row, the name within it. A group's field may also be named from outside, as `address.city`. */
  name: Name
  label?: string
  hint?: string
  class?: string
  /** Shows the value to read, with no control. */
  readonly?: boolean
  /** The layout of a group, or of each row of a list. */
  children?: Layout<Parts, { index: number }>
}

type PartsOf<F extends Fields, Name> = Name extends keyof F
  ? OptionsOf<F[Name]> extends { fields: infer Parts extends Fields }
    ? Parts
    : Fields
  : Fields
type PathIn<F extends Fields> = {
  [Name in keyof F & string]:
    | Name
    | (OptionsOf<F[Name]> extends { fields: infer Parts extends Fields } ? `${Name}.${PathIn<Parts>}` : never)
}[keyof F & string]

/** Markup, or a function that gets a `Field` which takes only the names that there are. */
export type Layout<F extends Fields, More = unknown> =
  | ComponentChildren
  | ((
      parts: { Field: <Name extends PathIn<F>>(props: FieldProps<Name, PartsOf<F, Name>>) => ComponentChildren } & More,
    ) => ComponentChildren)

export function laidOut(layout: unknown, more?: object): ComponentChildren {
  return typeof layout === 'function' ? layout({ Field, ...more }) : (layout as ComponentChildren)
}

function explainMissing({ action }: ActionScope, path: string): UsageError {
  const [, outer, name = path] = /^(.*)\.(\w+)$/.exec(patternOf(path)) ?? []
  const known = outer ? fieldAt(action.fields, outer)?.options.fields : action.fields
  return new UsageError(
    `The action ${action.name} has no field "${patternOf(path)}". ${suggest(name, Object.keys(known ?? {}))}`,
  )
}

/** A column that the user may not read is missing from a stored child. */
const isOfferedInRow = (column: string, child: unknown): boolean =>
  column !== 'id' && (Object(child).id === undefined || column in Object(child))

/** A group's field may be offered without the group. */
function offer({ form, path, fullLabel }: FieldPlace): void {
  form.offered.set(path, fullLabel)
  const outer = path.replace(/\.?\w+$/, '')
  if (outer !== '' && !form.offered.has(outer)) offer({ form, path: outer, fullLabel } as FieldPlace)
}

/** One field of the enclosing action: its label, control, hint and error. */
export function Field({
  name,
  label,
  hint,
  class: className,
  readonly,
  children,
  ...options
}: FieldProps): Promise<ComponentChildren> {
  const ctx = useInnerCtx()
  const form = useContext(EnclosingAction)
  const part = useContext(EnclosingPart)
  const whole = useContext(EnclosingForm)
  if (form === undefined || whole === undefined)
    throw new UsageError(`<Field name="${name}"> must be inside a <Form action={…}> or an <Action>.`)
  const path = (part?.path ?? '') + name
  const field = fieldAt(form.action.fields, path)
  if (field === undefined) throw explainMissing(form, path)
  if (path in form.bound && !readonly)
    throw new UsageError(`"${name}" is bound in this form for ${form.action.name}. Remove the <Field> or the binding.`)

  const shownLabel = ctx.t(label ?? field.labelPhraseFor(name.replace(/.*\./, '')))
  const place: FieldPlace = {
    form,
    field,
    path,
    label: shownLabel,
    fullLabel: (part?.label ?? '') + shownLabel,
    value: valueAt(part ? part.values : path in form.bound ? form.bound : form.values, name),
    hint: optional(ctx.t, hint ?? field.options.hint),
    t: ctx.t,
    class: className,
  }
  const scope = { user: ctx.user, ctx }
  if (readonly) return renderReadOnly(place, scope)
  offer(place)
  const { fields } = field.options
  if (fields === undefined) return renderControl(place, options, scope)

  const parts: PartsRenderer = ({ values, index, isNew }) =>
    children === undefined
      ? Object.keys(fields)
          .filter((own) => !field.options.inline || isOfferedInRow(own, values))
          .map((own, at) => <Field name={own} autofocus={isNew && at === 0} />)
      : laidOut(children, { index })
  whole.hasRowButtons ||= field.kind === 'list'
  return (field.kind === 'list' ? renderList : renderGroup)(place, parts, scope)
}
