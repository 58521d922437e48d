import type { Translate } from './translate.js'

/** All that the browser runtime says. It has the English itself, and the page brings any translations. */
const BROWSER_TEXT = [
  /* t */ 'Updated.',
  /* t */ 'Suggestions',
  /* t */ 'Upload',
  /* t */ 'Try again',
  /* t */ 'Close',
  /* t */ 'That form has gone. You wrote:',
  /* t */ 'This needs another page. Leave, and lose what you typed here?',
  /* t */ 'This page could not be brought up to date.',
  /* t */ 'That was sent, but this page could not be brought up to date.',
  /* t */ 'This page is no longer kept up to date: you may have been signed out. Nothing you typed is lost.',
  /* t */ 'The server could not be reached. Nothing you typed is lost.',
  /* t */ 'The server answered with status',
] as const

export type BrowserText = (typeof BROWSER_TEXT)[number]

/** As JSON, unless there are none. */
export function browserTranslations(t: Translate): string | undefined {
  const pairs = BROWSER_TEXT.map((text: string) => [text, t(text)])
  const translated = pairs.filter(([text, own]) => text !== own)
  return translated.length > 0 ? JSON.stringify(Object.fromEntries(translated)) : undefined
}
