import type { BrowserText } from '../i18n/browser-text.js'
import { $ } from './dom.js'

export const t = (text: BrowserText): string =>
  JSON.parse($<HTMLMetaElement>('jifty-text')?.content ?? '{}')[text] ?? text
