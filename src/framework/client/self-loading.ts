// Regions that load by themselves: when they scroll into view, or on a timer.
import { all, UPDATED } from './dom.js'
import { exchange, needsWholePage } from './exchange.js'
import { reloadInPlace } from './page.js'
import { clearFailure, keepingText, showFailure } from './status.js'

const fetchRegion = (element: HTMLElement): Promise<unknown> =>
  keepingText(element, () => exchange({ changes: [{ element }], by: 'page' }))

function load(region: HTMLElement): void {
  clearFailure(region)
  region.ariaBusy = 'true'
  fetchRegion(region).catch((error) => showFailure(region, error, () => load(region)))
}

const ticking = new WeakSet<Element>()

/** The next wait starts when a reply has come, so a slow server is not asked faster than it answers. */
async function tick(region: HTMLElement): Promise<void> {
  ticking.add(region)
  while (region.isConnected && region.dataset.every) {
    await new Promise((resolve) => setTimeout(resolve, Number(region.dataset.every) * 1000))
    // It would take the place of what the visitor is waiting for.
    const isBusy = document.querySelector('form[aria-busy],[data-region][aria-busy]')
    if (document.hidden || isBusy || !region.isConnected) continue
    await fetchRegion(region).catch((error) => (needsWholePage(error) ? reloadInPlace({ isUnasked: true }) : undefined))
  }
  ticking.delete(region)
}

export function startSelfLoading(): void {
  const observer = new IntersectionObserver(
    (entries) => {
      for (const { target, isIntersecting } of entries) {
        if (!isIntersecting) continue
        observer.unobserve(target)
        target.removeAttribute('data-lazy')
        load(target as HTMLElement)
      }
    },
    { rootMargin: '300px' },
  )
  const scan = (): void => {
    for (const region of all('[data-lazy]')) observer.observe(region)
    for (const region of all('[data-every]')) if (!ticking.has(region)) tick(region)
  }
  document.addEventListener(UPDATED, scan)
  scan()
}
