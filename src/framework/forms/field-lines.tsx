// The lines around a field's control.
import type { ComponentChildren } from 'preact'
import { controlId, type FieldPlace } from './form-scope.js'

export const idOf = ({ form, path }: Pick<FieldPlace, 'form' | 'path'>): string => controlId(path, form.moniker)

export const classOf = (place: FieldPlace, ...own: Array<string | false | undefined>): string =>
  ['field', ...own, place.class].filter(Boolean).join(' ')

export function tiesOf(place: FieldPlace): { 'aria-invalid'?: true; 'aria-describedby': string } {
  const id = idOf(place)
  return {
    'aria-invalid': place.form.messages?.errors[place.path] ? true : undefined,
    'aria-describedby': `${place.hint ? `${id}-hint ` : ''}${id}-message`,
  }
}

export function hintLine(place: FieldPlace): ComponentChildren {
  return (
    place.hint && (
      <p class="hint" id={`${idOf(place)}-hint`}>
        {place.hint}
      </p>
    )
  )
}

export function messageLine(place: Pick<FieldPlace, 'form' | 'path'>): ComponentChildren {
  const { errors, warnings, notes } = place.form.messages ?? {}
  const [error, warning, note] = [errors, warnings, notes].map((messages) => messages?.[place.path])
  return (
    <p
      class={`field-message ${error ? 'error' : warning ? 'warning' : 'note'}`}
      id={`${idOf(place)}-message`}
      aria-live="polite"
    >
      {error ?? warning ?? note}
    </p>
  )
}
