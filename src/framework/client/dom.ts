export type Control = HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement
export type ElementRef = Element | string

export const CONTROLS = 'input,select,textarea'
export const FORM = 'form[data-jifty-form]'
export const REGION = '[data-region]'

/** The element with that id. Anything but a string comes back as it is. */
export function $<T extends Element = HTMLElement>(element: T | string): T | null {
  return typeof element === 'string' ? (document.getElementById(element) as T | null) : element
}

/** The matching elements in `root`, and `root` itself if it matches. */
export function all<T extends Element = HTMLElement>(selector: string, root: ParentNode = document): T[] {
  const found = [...root.querySelectorAll<T>(selector)]
  return root instanceof Element && root.matches(selector) ? [root as T, ...found] : found
}

/** Listens for an event anywhere inside elements that match, now or later. */
export function delegate<T extends Element, Type extends keyof DocumentEventMap>(
  type: Type,
  selector: string,
  listener: (element: T, event: DocumentEventMap[Type]) => unknown,
  isFirst?: boolean,
): void {
  document.addEventListener(
    type,
    (event) => {
      const element = event.target instanceof Element && event.target.closest<T>(selector)
      if (element && !event.defaultPrevented) listener(element, event)
    },
    isFirst,
  )
}

export function create<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]>,
  ...children: Array<Node | string>
): HTMLElementTagNameMap[Tag] {
  const element = Object.assign(document.createElement(tag), properties)
  element.append(...children)
  return element
}

/** A node of the page for one of markup, without its children. A script that was parsed there would never run. */
export function copyOf(markup: Node): ChildNode {
  if (!(markup instanceof HTMLScriptElement)) return document.importNode(markup) as ChildNode
  const script = create('script', { async: false })
  for (const attribute of markup.attributes) script.setAttributeNode(attribute.cloneNode() as Attr)
  return script
}

/** Returns whether no listener has prevented it. */
export function emit(target: Node, type: string, detail?: unknown): boolean {
  return target.dispatchEvent(new CustomEvent(type, { bubbles: true, cancelable: true, detail }))
}

/** Runs `work` once `key` has been quiet for a moment. */
export function debouncer(ms: number): (key: object, work?: () => unknown) => void {
  const timers = new WeakMap<object, ReturnType<typeof setTimeout>>()
  return (key, work) => {
    clearTimeout(timers.get(key))
    if (work) timers.set(key, setTimeout(work, ms))
  }
}

export const prefersStillness = (): boolean => matchMedia('(prefers-reduced-motion: reduce)').matches

/** Reaches the document after each change that the runtime makes to the page. */
export const UPDATED = 'jifty:update'

export const hiddenInput = (name: string, value = ''): HTMLInputElement =>
  create('input', { type: 'hidden', name, value })
