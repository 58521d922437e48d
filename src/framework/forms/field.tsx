import type { ComponentChildren } from 'preact'
import { useContext } from 'preact/hooks'
import { fieldName } from '../actions/wire.js'
import { defaultOf } from '../fields/check.js'
import type { Field as FieldDefinition, FieldScope, Widget } from '../fields/field.js'
import { suggest, UsageError } from '../support/errors.js'
import { EXTRAS } from '../view/required-assets.js'
import { useInnerCtx } from '../view/use-ctx.js'
import { type ActionScope, controlId, EnclosingAction } from './form-scope.js'
import { WIDGETS } from './widgets.js'

interface FieldProps {
  name: string
  label?: string
  hint?: string
  placeholder?: string
  autofocus?: boolean
  widget?: Widget
}

async function textsFor(
  name: string,
  field: FieldDefinition,
  { attempt, values, conventions }: ActionScope,
  scope: FieldScope,
): Promise<string[]> {
  if (field.kind === 'password' || field.kind === 'file') return []
  const typed = attempt?.rewritten[name] ?? attempt?.submission.inputs[name]
  if (typed !== undefined) return [typed].flat().filter((text) => typeof text === 'string')
  return field.write(
    name in values ? values[name] : (field.options.initial ?? (await defaultOf(field, scope))),
    conventions,
  )
}

/** One field of the enclosing action: its label, control, hint and error. */
export async function Field({ name, autofocus, ...overrides }: FieldProps): Promise<ComponentChildren> {
  const ctx = useInnerCtx()
  const form = useContext(EnclosingAction)
  if (form === undefined)
    throw new UsageError(`<Field name="${name}"> must be inside a <Form action={…}> or an <Action>.`)
  const { action, moniker, attempt } = form
  const field = Object.hasOwn(action.fields, name) ? action.fields[name] : undefined
  if (field === undefined)
    throw new UsageError(
      `The action ${action.name} has no field "${name}". ${suggest(name, Object.keys(action.fields))}`,
    )
  if (name in form.bound)
    throw new UsageError(`"${name}" is bound in this form for ${action.name}. Remove the <Field> or the binding.`)

  const {
    label = field.labelFor(name),
    hint,
    placeholder,
    widget = WIDGETS[field.kind],
    required,
    autofill,
  } = { ...field.options, ...overrides }
  form.offered.set(name, label)
  const scope = { user: ctx.user, ctx }
  const values = await textsFor(name, field, form, scope)
  const choices = await field.codec.choices?.(scope)
  if (choices === undefined && values[0] && field.codec.spellOut)
    values[0] = await field.codec.spellOut(values[0], scope)
  const { fieldErrors = {}, fieldWarnings = {}, fieldNotes = {} } = attempt?.result ?? {}
  const error = fieldErrors[name]
  const id = controlId(name, moniker)
  const ties = {
    'aria-invalid': error ? (true as const) : undefined,
    'aria-describedby': `${hint ? `${id}-hint ` : ''}${id}-message`,
  }
  const attributes = {
    id,
    name: fieldName(name, moniker),
    required,
    placeholder,
    autocomplete: autofill,
    autofocus,
    ...ties,
  }
  const Control = widget
  const control = [
    field.options.autocomplete && EXTRAS.combobox,
    field.kind === 'file' && EXTRAS.upload,
    <Control attributes={attributes} value={values[0] ?? ''} values={values} choices={choices} field={field} />,
  ]
  if (field.kind === 'hidden') return control

  const hintLine = hint && (
    <p class="hint" id={`${id}-hint`}>
      {hint}
    </p>
  )
  const messageLine = (
    <p
      class={`field-message ${error ? 'error' : fieldWarnings[name] ? 'warning' : 'note'}`}
      id={`${id}-message`}
      aria-live="polite"
    >
      {error ?? fieldWarnings[name] ?? fieldNotes[name]}
    </p>
  )
  if (field.kind === 'radio') {
    return (
      <fieldset
        class="field"
        role={field.options.multiple ? undefined : 'radiogroup'}
        aria-describedby={ties['aria-describedby']}
        aria-invalid={ties['aria-invalid']}
      >
        <legend>{label}</legend>
        {[hintLine, control, messageLine]}
      </fieldset>
    )
  }
  const labelLine = <label for={id}>{label}</label>
  return (
    <div class={`field field-${field.kind}`}>
      {field.kind === 'boolean'
        ? [control, labelLine, hintLine, messageLine]
        : [labelLine, hintLine, control, messageLine]}
    </div>
  )
}
