// Tells the visitor what their click has changed, when no page has loaded to do so.

import { create } from './dom.js'
import { served } from './markup.js'
import { t } from './text.js'

const MOST_LETTERS = 150
const host = create('div', {})
const voice = create('p', { role: 'status' })
// In a closed tree its text is there for screen readers alone, and not for whoever searches the page.
host.attachShadow({ mode: 'closed' }).append(voice)
host.style.cssText = 'position:fixed;top:0;width:1px;height:1px;overflow:hidden;clip-path:inset(50%)'

export function announce(text: string): void {
  if (!text) return
  voice.textContent = ''
  // A modal dialog silences all that is outside it.
  ;(document.activeElement?.closest('dialog') ?? document.documentElement).append(host)
  // A live region has to be in the page before its text is.
  setTimeout(() => voice.append(text.slice(0, MOST_LETTERS)), 100)
}

let held: Element[] = []

/** Keeps these notices through pushes, which know nothing of them, until the visitor has done something else. */
export function holdNotices(notices: Element[]): void {
  for (const notice of held) notice.remove()
  for (const notice of notices) served.delete(notice)
  held = notices
}

// biome-ignore lint/performance/useDomNodeTextContent: only this knows where lines end, and what is hidden
const linesOf = (element: HTMLElement): Set<string> => new Set(element.innerText.match(/\S.*/g))

/**
 * Call it before a region changes, and what it returns afterwards. That reads out what is new, and by default brings
 * the region's top into view if most of its content has been replaced.
 */
export function watchSwap(region: HTMLElement): (scroll?: boolean) => void {
  const before = linesOf(region)
  return (scroll) => {
    holdNotices([])
    const after = region.isConnected ? linesOf(region) : new Set<string>()
    const added = [...after].filter((line) => !before.has(line))
    announce(region.querySelector('[data-announce]')?.textContent || added.join('. ') || t('Updated.'))
    const isReplaced = after.size - added.length < before.size / 2
    const { top } = region.getBoundingClientRect()
    if ((scroll ?? isReplaced) && (top < 0 || (scroll && top > innerHeight / 2))) region.scrollIntoView()
  }
}
