import { formatMessage } from './icu.js'
import { NEUTRAL } from './intl.js'

/** A message with its values, kept apart until it is known who will read it. As a string it is English. */
export class Phrase {
  constructor(
    readonly source: string,
    /** A value may be a phrase itself. */
    readonly values?: Readonly<Record<string, unknown>>,
    /** Whether it is a name that loses its capital inside a sentence. */
    readonly isNoun = false,
  ) {}

  toString(): string {
    if (this.values === undefined) return this.isNoun ? this.source.toLowerCase() : this.source
    return formatMessage(this.source, this.values, { language: 'en', conventions: NEUTRAL }).join('')
  }
}

/** What is said to a visitor, before it is translated. A string is looked up as it stands. */
export type Wording = string | Phrase

/** The stock catalogues have an entry for each literal that this is called with. */
export const phrase = (source: string, values?: Readonly<Record<string, unknown>>): Phrase => new Phrase(source, values)

/** Some languages have a colon of their own, or a space before it. */
export const labelled = (label: Wording, message: Wording): Phrase =>
  phrase('{label}: {message}', { label, message: typeof message === 'string' ? new Phrase(message) : message })
