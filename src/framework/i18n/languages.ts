// The languages that an app speaks, and which of them each reader gets.
import { fileURLToPath } from 'node:url'
import Negotiator from 'negotiator'
import { fileFor, type PoFiles, readCatalogue, readPoFiles } from './catalogue.js'
import { isVariantOf, readTag, withFallbacks } from './tags.js'

export const STOCK_LOCALES = fileURLToPath(new URL('../locales', import.meta.url))
const LONGEST_HEADER = 300

export class Languages {
  /** Whether the app names any. */
  readonly isTranslated: boolean
  /** Whether there is more than one. */
  readonly isChoice: boolean
  /** For a reader who asks for none of them. */
  readonly usual: string
  readonly #catalogues = new Map<string, Map<string, string>>()

  /** `folders` has the app's files first, and then each plugin's. With nothing on offer it is never called. */
  constructor(
    readonly offered: readonly string[],
    /** The language of the app's own source text. */
    readonly source: string,
    folders: () => PoFiles[],
  ) {
    this.isTranslated = offered.length > 0
    this.isChoice = offered.length > 1
    this.usual = offered[0] ?? source
    if (!this.isTranslated) return
    const stock = readPoFiles(STOCK_LOCALES)
    const all = [...folders(), stock]
    for (const language of offered) {
      const layers = all.flatMap((files) =>
        withFallbacks(language)
          .flatMap((tag) => fileFor(files, tag) ?? [])
          .map((file) => readCatalogue(files.get(file) as Buffer, file, files === stock)),
      )
      this.#catalogues.set(language, new Map(layers.reverse().flat()))
    }
  }

  translationOf(key: string, language: string): string | undefined {
    return this.#catalogues.get(language)?.get(key)
  }

  /** The one on offer that suits a tag best, if any does. */
  match(wanted: unknown): string | undefined {
    const tag = readTag(wanted)
    if (tag === undefined || this.offered.includes(tag.name)) return tag?.name
    const kin = this.offered.filter((own) => readTag(own)?.family === tag.family)
    return withFallbacks(tag.name).find((own) => kin.includes(own)) ?? kin[0]
  }

  /** The tags of an `Accept-Language` header that one on offer suits, best first. */
  accepted(header: string | undefined): string[] {
    const headers = { 'accept-language': header?.slice(0, LONGEST_HEADER) ?? '' }
    return new Negotiator({ headers }).languages().flatMap((text) => (this.match(text) && readTag(text)?.name) ?? [])
  }

  /** How a reader of a language writes numbers and dates: their own way, or else the region's that their browser names. */
  localeFor(language: string, own: unknown, accepted: readonly string[] = []): string {
    const tag = readTag(own)?.name
    if (tag !== undefined && (!this.isChoice || (this.match(tag) ?? language) === language)) return tag
    const regional = accepted.find((text) => isVariantOf(language, text))
    // Browsers all over the world say this, so it does not tell in which order a date is meant.
    if (regional === 'en-US') return language
    return regional ?? (isVariantOf(language, this.source) ? this.source : language)
  }
}
