import { emit, prefersStillness, UPDATED } from './dom.js'

/** Every change to the page goes through here: scripts hear of it before and after, and may prevent it. */
export async function changePage(element: Element, work: () => unknown): Promise<void> {
  if (!emit(element, 'jifty:before-update')) return
  const run = (): void => {
    const { parentNode } = element
    work()
    emit([element, parentNode].find((node) => node?.isConnected) ?? document, UPDATED)
  }
  const isAnimated = element.closest('[data-transition]') && 'startViewTransition' in document && !prefersStillness()
  if (!isAnimated) return run()
  const transition = document.startViewTransition(run)
  // A transition that the next one cuts short has still made its change.
  transition.ready.catch(() => undefined)
  await transition.updateCallbackDone
}
