import { $, all, CONTROLS, create, UPDATED } from '../dom.js'
import { startOnce } from './start-once.js'

const BOUND = '[aria-keyshortcuts]'
const keyOf = (element: Element): string => element.getAttribute('aria-keyshortcuts') ?? ''

/** The first element for each key. */
function bindings(): HTMLElement[] {
  return all(BOUND).filter(
    (element, index, bound) => bound.findIndex((other) => keyOf(other) === keyOf(element)) === index,
  )
}

function drawLegend(): void {
  const entries = bindings().map((element) =>
    create('li', {}, create('kbd', {}, keyOf(element)), ` ${element.ariaLabel ?? element.textContent}`),
  )
  const legend = $('jifty-keys')
  legend?.querySelector('ul')?.replaceChildren(...entries)
  legend?.toggleAttribute('hidden', entries.length === 0)
}

function startShortcuts(): void {
  document.addEventListener('keydown', (event) => {
    const isTyping =
      event.target instanceof HTMLElement && (event.target.matches(CONTROLS) || event.target.isContentEditable)
    if (isTyping || event.ctrlKey || event.metaKey || event.altKey || event.repeat || event.defaultPrevented) return
    const element = bindings().find((bound) => keyOf(bound).toLowerCase() === event.key.toLowerCase())
    if (element) event.preventDefault()
    element?.click()
  })
  document.addEventListener(UPDATED, drawLegend)
  drawLegend()
}

startOnce('shortcuts', startShortcuts)
