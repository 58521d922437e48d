import type { Awaitable } from '../support/awaitable.js'
import { type Choice, type Codec, type FieldScope, Misread } from './field.js'
import { asPlainText } from './text.js'

export type ChoiceList<T> = ReadonlyArray<T | Choice<T>>
export type ChoiceSource<T> = ChoiceList<T> | ((scope: FieldScope) => Awaitable<ChoiceList<T>>)

export function toChoice<T extends string | number>(given: T | Choice<T>): Choice<T> {
  return typeof given === 'object' ? given : { value: given, label: String(given) }
}

export function choiceCodec(source: ChoiceSource<string | number>): Codec<string | number> {
  const loaded = new WeakMap<object, Promise<Choice[]>>()
  // What a function gives may be users' text, so only a declared list is translated.
  const choices = async (scope: FieldScope): Promise<Choice[]> =>
    typeof source === 'function'
      ? (await source(scope)).map(toChoice)
      : source.map(toChoice).map((choice) => ({ ...choice, label: scope.ctx?.t(choice.label) ?? choice.label }))
  return {
    choices,
    display(value, { t }) {
      const declared =
        typeof source === 'function' ? undefined : source.map(toChoice).find((own) => own.value === value)
      return declared ? (t?.(declared.label) ?? declared.label) : String(value)
    },
    async read(input, { scope }) {
      if (input === '') return null
      // Several picks in one field load the options once.
      if (!loaded.has(scope)) loaded.set(scope, choices(scope))
      const isScalar = typeof input === 'string' || typeof input === 'number'
      const chosen = (await loaded.get(scope))?.find(({ value }) => isScalar && String(value) === String(input))
      if (chosen === undefined) throw new Misread('Choose one of the options.')
      return chosen.value
    },
    write: String,
  }
}

export const booleanCodec: Codec<boolean> = {
  read(input) {
    const text = typeof input === 'boolean' ? String(input) : asPlainText(input)
    if (/^(?:true|on|yes|1)$/i.test(text)) return true
    if (/^(?:false|off|no|0|)$/i.test(text)) return false
    throw new Misread('Give true or false.')
  },
  write: String,
  display: (value, { t = String }) => t(value ? 'Yes' : 'No'),
}
