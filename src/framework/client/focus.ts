import { all, FORM } from './dom.js'
import { areOfOtherRecords } from './identity.js'
import { served } from './markup.js'

const PRESSABLE = 'a,button'
const markupOf = (node: Node): Node => served.get(node)?.markup ?? node

/** Returns the function that finds what a pressed control has turned into, as Follow does into Unfollow. */
function watchPlace(root: Element, pressed: Element): () => HTMLElement | undefined {
  const unit = pressed.closest(FORM) ?? pressed
  const parent = unit.parentElement
  const peers = (): Element[] => [...(parent?.children ?? [])].filter(({ nodeName }) => nodeName === unit.nodeName)
  const place = peers().indexOf(unit)
  const known = new Set(all(PRESSABLE, root))
  return () => {
    const heir = peers()[place]
    const isHeir = heir?.isConnected && !areOfOtherRecords(markupOf(unit), markupOf(heir))
    const namesakes = all('a', root).filter(({ textContent }) => textContent === pressed.textContent)
    const [found] = isHeir ? all(PRESSABLE, heir) : namesakes.length === 1 ? namesakes : []
    return found && !known.has(found) ? found : undefined
  }
}

/** Call it before a morph, and what it returns afterwards. */
export function holdFocus(root: Element, pressed: Element | null | undefined): () => void {
  const focused = document.activeElement as HTMLElement
  const holders: HTMLElement[] = []
  for (let node: HTMLElement | null = focused; node && root.contains(node); node = node.parentElement)
    holders.push(node)
  const eager = all('[autofocus]', root)
  const findHeir = pressed === focused ? watchPlace(root, focused) : undefined

  return () => {
    const wanted = all('[autofocus]', root).find((element) => !eager.includes(element))
    const isLost = holders.length > 0 && focused !== document.body && document.activeElement === document.body
    if (wanted && (pressed || (isLost && !focused.isConnected))) return wanted.focus()
    if (!isLost) return
    // Keyboard users carry on from the nearest thing that is left, where Enter does nothing.
    const next = (!focused.isConnected && findHeir?.()) || holders.find(({ isConnected }) => isConnected)
    if (next && next.tabIndex < 0 && !next.hasAttribute('tabindex')) {
      next.tabIndex = -1
      next.addEventListener('blur', () => next.removeAttribute('tabindex'), { once: true })
    }
    next?.focus({ preventScroll: true })
  }
}
