// Groups and lists. A list's buttons send the form, and the server gives it back with other rows.

import type { ComponentChildren } from 'preact'
import { digestOf } from '../actions/attempt.js'
import { FIRST_NEW_KEY, rowKeysIn } from '../actions/form-inputs.js'
import { fieldName, WIRE } from '../actions/wire.js'
import type { Field, FieldScope } from '../fields/field.js'
import { inRow } from '../fields/structured.js'
import { sentFor, startingValue } from './field-control.js'
import { classOf, hintLine, idOf, messageLine, tiesOf } from './field-lines.js'
import { EnclosingPart, type FieldPlace } from './form-scope.js'

/** Gives the fields of a group or of a row. */
export type PartsRenderer = (part: { values: unknown; index: number; isNew: boolean }) => ComponentChildren

function renderFieldset(place: FieldPlace, isRequired: boolean, content: ComponentChildren): ComponentChildren {
  return (
    <fieldset
      id={idOf(place)}
      class={classOf(place, `field-${place.field.kind}`, isRequired && 'required')}
      aria-describedby={tiesOf(place)['aria-describedby']}
    >
      <legend>{place.label}</legend>
      {[hintLine(place), content, messageLine(place)]}
    </fieldset>
  )
}

export async function renderGroup(
  place: FieldPlace,
  parts: PartsRenderer,
  scope: FieldScope,
): Promise<ComponentChildren> {
  const values = await startingValue(place, scope)
  const content = (
    <EnclosingPart value={{ path: `${place.path}.`, label: `${place.fullLabel}, `, values }}>
      {parts({ values, index: 0, isNew: false })}
    </EnclosingPart>
  )
  return renderFieldset(place, false, content)
}

function rowButton({ form }: FieldPlace, verb: string, path: string, text: string, label: string): ComponentChildren {
  return (
    <button
      type="submit"
      class="secondary"
      name={WIRE.rows}
      value={`${verb} ${form.moniker} ${path}`}
      aria-label={label}
    >
      {text}
    </button>
  )
}

type Child = { id?: number } & Record<string, unknown>

/** A row that is a record carries its id, and the form notes what it first showed of it. */
function tieToChild(
  { form, field, path }: FieldPlace,
  row: string,
  children: readonly Child[],
  index: number,
): { values: Child | undefined; input: ComponentChildren } {
  const isShownAgain = sentFor({ form, path }) !== undefined
  const id = isShownAgain ? sentFor({ form, path: `${row}.id` })?.[0] : children[index]?.id
  const values = isShownAgain ? children.find((child) => String(child.id) === id) : children[index]
  for (const [name, part] of !isShownAgain && values ? Object.entries(field.options.fields ?? {}) : []) {
    const shown = values?.[name] === undefined ? part.options.initial : values[name]
    form.shown[inRow(path, id) + name] = digestOf(part, shown, form.conventions)
  }
  form.offered.set(`${row}.id`, 'ID')
  return { values, input: <input type="hidden" name={fieldName(`${row}.id`, form.moniker)} value={id ?? ''} /> }
}

/** A row that shows defaults would be saved although nobody had asked for it. */
function blankRowsFor({ options: { fields = {} } }: Field): number {
  return Object.values(fields).some(({ options }) => 'default' in options || 'initial' in options) ? 0 : 1
}

export async function renderList(
  place: FieldPlace,
  parts: PartsRenderer,
  scope: FieldScope,
): Promise<ComponentChildren> {
  const { form, field, path, fullLabel, t } = place
  const {
    min = 0,
    max = 0,
    sortable,
    required,
  } = field.options as { min?: number; max?: number; sortable?: boolean; required?: boolean }
  const starting = ((await startingValue(place, scope)) ?? []) as unknown[]
  const submission = sentFor(place) && form.attempt?.submission
  const keys = submission
    ? rowKeysIn(submission, path)
    : Array.from({ length: Math.max(starting.length, min, blankRowsFor(field)) }, (_, index) =>
        String(index < starting.length || form.values.id === undefined ? index : FIRST_NEW_KEY + index),
      )

  const rows = keys.map((key, index) => {
    const row = `${path}.${key}`
    const name = `${fullLabel} ${index + 1}`
    const child = field.options.inline && tieToChild(place, row, starting as Child[], Number(key))
    const values = child ? child.values : starting[Number(key)]
    form.offered.set(row, name)
    return (
      <li key={key} id={idOf({ form, path: row })}>
        <input type="hidden" name={fieldName(path, form.moniker)} value={key} />
        {child?.input}
        <fieldset class="row-fields" aria-label={name}>
          <EnclosingPart value={{ path: `${row}.`, label: `${name}, `, values }}>
            {parts({ values, index, isNew: row === submission?.newRow })}
          </EnclosingPart>
        </fieldset>
        <div class="row-buttons">
          {sortable && index > 0 && rowButton(place, 'up', row, '↑', t('Move {name} up', { name }))}
          {sortable && index < keys.length - 1 && rowButton(place, 'down', row, '↓', t('Move {name} down', { name }))}
          {rowButton(place, 'remove', row, t('Remove'), t('Remove {name}', { name }))}
        </div>
        {messageLine({ form, path: row })}
      </li>
    )
  })
  const adder =
    keys.length < max ? (
      rowButton(place, 'add', path, t('Add'), t('Add to {name}', { name: fullLabel }))
    ) : (
      <p class="hint">{t('{max} is the most.', { max })}</p>
    )
  return renderFieldset(place, min > 0 || required === true, [<ol>{rows}</ol>, adder])
}
