// Finds the text that a loaded app declares. Much of it, such as a label that follows from a name, is in no file.
import type { App } from '../app/app.js'
import { toChoice } from '../fields/choices.js'
import { type Fields, inWords } from '../fields/field.js'
import { type Found, hasWords } from './po-extract.js'

function textsOf(fields: Fields): Array<string | undefined> {
  return Object.entries(fields).flatMap(([name, field]) => {
    const { hint, placeholder, options, labelPhrase, fields: parts = {} } = field.options
    // The fields of a Search action are made of their columns' labels.
    if (labelPhrase) return []
    const choices = Array.isArray(options) ? options.map((option) => toChoice(option).label) : []
    return [field.labelFor(name), hint, placeholder, ...choices, ...textsOf(parts)]
  })
}

const foundAt = (place: string, texts: ReadonlyArray<string | undefined>): Found[] =>
  texts.flatMap((source) => (source && hasWords(source) ? { source, place } : []))

export async function declaredIn({ handle, registry, pages }: App): Promise<Found[]> {
  const models = handle.models()
  const ofModels = models.flatMap(({ name, plural, columns, hasMany }) => {
    const shown = Object.entries(columns).filter(([, { options }]) => !options.private)
    const relations = Object.keys(Object(hasMany)).map(inWords)
    return foundAt(`The model ${name}`, [inWords(name), plural, ...textsOf(Object.fromEntries(shown)), ...relations])
  })
  const ofActions = [...registry.actions.values()].flatMap(({ name, fields }) => {
    const model = models.find(
      (own) => name.replace(/^(?:Create|Update|Delete|Search)/, '') === own.name && name !== own.name,
    )
    return model
      ? foundAt(`The model ${model.name}`, textsOf(fields))
      : foundAt(`The action ${name}`, [inWords(name), ...textsOf(fields)])
  })
  const ofPages: Found[] = []
  for (const [path, entry] of pages.list())
    ofPages.push(...foundAt(`The page ${path}`, [(await entry.load()).meta?.title]))
  return [...ofModels, ...ofActions, ...ofPages]
}
