import { existsSync, writeFileSync } from 'node:fs'
import { resolve, sep } from 'node:path'
import type { App } from '../app/app.js'
import { poFilesOf } from '../app/plugin.js'
import { fileFor, isInUse, LOCALES_FOLDER, readAppPoFiles, readPoFiles } from '../i18n/catalogue.js'
import { Languages, STOCK_LOCALES } from '../i18n/languages.js'
import { type Entry, keyOf, parsePo, writePo } from '../i18n/po.js'
import { readTag } from '../i18n/tags.js'
import { UsageError } from '../support/errors.js'
import { replaceFile } from '../support/files.js'
import type { Flags } from './command.js'
import { withApp } from './open-app.js'
import { declaredIn } from './po-declared.js'
import { type Found, scanFiles, sourceFilesIn } from './po-extract.js'
import { mergeCatalogue } from './po-merge.js'

const MOST_LISTED = 20

/** Each stock catalogue has all of it. */
function stockText(): Found[] {
  const [[file, bytes]] = [...readPoFiles(STOCK_LOCALES)] as [[string, Buffer]]
  return parsePo(bytes, file)
    .filter(isInUse)
    .map(({ source }) => ({ source, place: 'The framework' }))
}

/** In the framework's own repository, its source lies inside the example site's. */
function ownSourceFiles(): string[] {
  const framework = resolve(STOCK_LOCALES, '../../src/framework') + sep
  return sourceFilesIn('src').filter((file) => !resolve(file).startsWith(framework))
}

function report(file: string, missing: readonly Entry[]): string {
  if (missing.length === 0) return `${file}: all is translated.`
  const lines = missing
    .slice(0, MOST_LISTED)
    .map(({ source, flags }) => `  ${JSON.stringify(source)}${flags.includes('fuzzy') ? ' (fuzzy)' : ''}`)
  const more = missing.length > MOST_LISTED ? [`  and ${missing.length - MOST_LISTED} more`] : []
  return [`${file}: ${missing.length} to translate.`, ...lines, ...more].join('\n')
}

interface Plan {
  file: string
  entries: Entry[]
  missing: Entry[]
}

const isAlike = (one: string, other: string): boolean => readTag(one)?.family === readTag(other)?.family

function planCatalogues({ settings }: App, found: readonly Found[]): Plan[] {
  const { languages, lang, plugins } = settings
  const own = readAppPoFiles('.')
  const stock = stockText()
  const stockKeys = new Set(stock.map(keyOf))
  const supplied = new Languages(languages, lang, () => poFilesOf(plugins))
  const isSupplied = (key: string, language: string): boolean =>
    supplied.translationOf(key, language) !== undefined || (isAlike(language, 'en') && stockKeys.has(key))
  const merged = languages.map((language) => {
    const file = fileFor(own, language) ?? `${LOCALES_FOLDER}/${language}.po`
    const old = own.has(file) ? parsePo(own.get(file) as Buffer, file) : []
    return {
      language,
      file,
      entries: mergeCatalogue(language, old, [...found, ...stock], (key) => isSupplied(key, language)),
    }
  })

  const after = new Map([...own, ...merged.map(({ file, entries }) => [file, Buffer.from(writePo(entries))] as const)])
  const all = new Languages(languages, lang, () => [after, ...poFilesOf(plugins)])
  return merged.flatMap(({ language, file, entries }) => {
    // The source needs no translation into its own language, and `de-AT` none that `de` has.
    const isMissing = (key: string): boolean =>
      all.translationOf(key, language) === undefined &&
      !isSupplied(key, language) &&
      (!isAlike(language, lang) || stockKeys.has(key))
    const missing = entries.filter((entry) => entry.source && !entry.isObsolete && isMissing(keyOf(entry)))
    return own.has(file) || missing.length > 0 || !isAlike(language, lang) ? { file, entries, missing } : []
  })
}

export default function updateCatalogues(flags: Flags): Promise<void> {
  if (!existsSync('src')) throw new UsageError('jifty po reads the app’s source, and there is no src/ here.')
  return withApp({}, false, async (app) => {
    if (app.settings.languages.length === 0)
      throw new UsageError("This app has no languages. Name them in jifty.config.ts, like languages: ['en', 'de'].")
    const { found, untranslatable } = scanFiles([...[app.files.config ?? []].flat(), ...ownSourceFiles()])
    const plans = planCatalogues(app, [...found, ...(await declaredIn(app))])
    for (const place of untranslatable)
      console.warn(
        `${place}: a text with values pasted in cannot be translated. Write it like ctx.t('Hello, {name}', { name }).`,
      )
    for (const { file, entries, missing } of plans) {
      if (!flags.check) replaceFile(file, (draft) => writeFileSync(draft, writePo(entries)))
      console.log(report(file, missing))
    }
    if (plans.length === 0) console.log('There is nothing to translate.')
    if (flags.check && plans.some(({ missing }) => missing.length > 0)) process.exitCode = 1
  })
}
