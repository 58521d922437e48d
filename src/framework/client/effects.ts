import { $, type ElementRef, prefersStillness } from './dom.js'

interface Callbacks {
  /** Called just before the effect starts. */
  before?(): void
  /** Called just after it has started. */
  after?(): void
}

const HIDES = /^(?:fade|fadeout|slideup|blindup|hide)$/

function keyframes(element: Element, name: string): Keyframe[] | undefined {
  if (name === 'highlight') return [{ backgroundColor: '#fd07' }, {}]
  if (/^(?:appear|fade|fadein|fadeout|show|hide)$/.test(name)) return [{ opacity: 0 }, { opacity: 1 }]
  if (!/^(?:slide|blind)(?:up|down)$/.test(name)) return undefined
  return [0, element.scrollHeight].map((height) => ({ height: `${height}px`, overflow: 'hidden' }))
}

/**
 * Runs Appear, Fade, SlideDown, SlideUp or Highlight on an element; `duration` is in seconds. Fade and SlideUp leave it
 * hidden. For visitors who prefer reduced motion the change is immediate.
 */
export async function Effect(
  target: ElementRef,
  effect: string,
  options: { duration?: number } & Callbacks = {},
  callbacks: Callbacks = options,
): Promise<void> {
  const element = $<Element>(target)
  if (!element) return
  const name = effect.toLowerCase()
  const hides = HIDES.test(name)
  if (!hides) element.removeAttribute('hidden')
  const frames = keyframes(element, name)
  if (!frames) throw new Error(`Jifty.Effect has no "${effect}". Use Appear, Fade, SlideDown, SlideUp or Highlight.`)
  callbacks.before?.()
  const animation = prefersStillness()
    ? undefined
    : element.animate(frames, { duration: (options.duration ?? 0.3) * 1000, direction: hides ? 'reverse' : 'normal' })
  callbacks.after?.()
  await animation?.finished.catch(() => undefined)
  if (hides) element.setAttribute('hidden', '')
}

/** Holds the effect function, which an app may replace through `Jifty.Effect`. */
export const effects = { Effect }
