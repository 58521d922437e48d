// A field with one value: its control, or its value to read.

import type { ComponentChildren } from 'preact'
import { fieldName } from '../actions/wire.js'
import { defaultOf } from '../fields/check.js'
import type { FieldScope, Widget } from '../fields/field.js'
import { patternOf } from '../fields/structured.js'
import { optional } from '../i18n/translate.js'
import type { InnerContext } from '../request/context.js'
import { EXTRAS } from '../view/required-assets.js'
import { renderFileLinks, renderFiles } from './field-files.js'
import { classOf, hintLine, idOf, messageLine, tiesOf } from './field-lines.js'
import type { FieldPlace } from './form-scope.js'
import { WIDGETS } from './widgets.js'

export interface ControlOptions {
  placeholder?: string
  autofocus?: boolean
  widget?: Widget
}

export async function startingValue({ form, field, value }: FieldPlace, scope: FieldScope): Promise<unknown> {
  if (field.codec.loadRows && form.values.id !== undefined) return field.codec.loadRows(form.values.id, scope)
  return value === undefined ? (field.options.initial ?? defaultOf(field, scope)) : value
}

/** What the form that is being shown again has sent for a field. Undefined if it did not have the field. */
export function sentFor({ form: { attempt }, path }: Pick<FieldPlace, 'form' | 'path'>): string[] | undefined {
  if (attempt === undefined) return undefined
  const { inputs, offered, newRow } = attempt.submission
  const wasInForm = offered.includes(patternOf(path)) && !path.startsWith(`${newRow}.`)
  const sent = attempt.rewritten[path] ?? (wasInForm ? (inputs[path] ?? []) : undefined)
  return sent === undefined ? undefined : [sent].flat().filter((text) => typeof text === 'string')
}

async function textsFor(place: FieldPlace, scope: FieldScope): Promise<string[]> {
  const { field, form } = place
  if (field.kind === 'password' || field.kind === 'file') return []
  return sentFor(place) ?? field.write(await startingValue(place, scope), form.conventions)
}

export async function renderControl(
  place: FieldPlace,
  options: ControlOptions,
  scope: FieldScope,
): Promise<ComponentChildren> {
  const { form, field, path, label } = place
  const {
    placeholder,
    autofocus,
    widget: Control = WIDGETS[field.kind] as Widget,
    required,
    autofill,
  } = { ...field.options, ...options }
  const values = await textsFor(place, scope)
  const choices = await field.codec.choices?.(scope)
  if (choices === undefined && values[0] && field.codec.spellOut)
    values[0] = await field.codec.spellOut(values[0], scope)
  const id = idOf(place)
  const ties = tiesOf(place)
  const attributes = {
    id,
    name: fieldName(path, form.moniker),
    required,
    placeholder: optional(place.t, placeholder),
    autocomplete: autofill,
    autofocus,
    ...ties,
  }
  const control = [
    field.options.autocomplete && EXTRAS.combobox,
    field.kind === 'file' && [EXTRAS.upload, await renderFiles(scope.ctx as InnerContext, place)],
    <Control attributes={attributes} value={values[0] ?? ''} values={values} choices={choices} field={field} />,
  ]
  if (field.kind === 'hidden') return control

  const [hint, message] = [hintLine(place), messageLine(place)]
  if (field.kind === 'radio') {
    const { multiple } = field.options
    return (
      <fieldset
        class={classOf(place, multiple && required && 'required')}
        role={multiple ? undefined : 'radiogroup'}
        aria-describedby={ties['aria-describedby']}
        aria-invalid={ties['aria-invalid']}
      >
        <legend>{label}</legend>
        {[hint, control, message]}
      </fieldset>
    )
  }
  const labelLine = <label for={id}>{label}</label>
  return (
    <div class={classOf(place, `field-${field.kind}`)}>
      {field.kind === 'boolean' ? [control, labelLine, hint, message] : [labelLine, hint, control, message]}
    </div>
  )
}

async function textToRead(place: FieldPlace, scope: FieldScope): Promise<string> {
  const { field, form } = place
  const value = field.kind === 'password' ? undefined : await startingValue(place, scope)
  if (value == null || field.codec.choices === undefined)
    return field.display(value, { ...form.conventions, t: place.t })
  const choices = await field.codec.choices(scope)
  const name = (text: string): Promise<string> | string =>
    choices?.find((choice) => String(choice.value) === text)?.label ?? field.codec.spellOut?.(text, scope) ?? text
  return (await Promise.all(field.write(value, form.conventions).map(name))).join(', ')
}

/** It has no control, so nothing is read from the form for it. */
export async function renderReadOnly(place: FieldPlace, scope: FieldScope): Promise<ComponentChildren> {
  const links = place.field.kind === 'file' ? renderFileLinks(place) : []
  return (
    <dl class={classOf(place, 'field-readonly')}>
      <dt>{place.label}</dt>
      <dd>
        {links.length > 0 ? links : (await textToRead(place, scope)) || '—'}
        {hintLine(place)}
      </dd>
    </dl>
  )
}
