export type Control = HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement
export type ElementRef = Element | string

export const CONTROLS = 'input,select,textarea'
export const FORM = 'form[data-jifty-form]'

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
): void {
  document.addEventListener(type, (event) => {
    const element = event.target instanceof Element && event.target.closest<T>(selector)
    if (element && !event.defaultPrevented) listener(element, event)
  })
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

/** A template keeps the tags of table rows, which other elements drop. */
export function parseHtml(html: string): DocumentFragment {
  return create('template', { innerHTML: html }).content
}

/** Runs `work` once `key` has been quiet for a moment. */
export function debouncer(ms: number): (key: object, work?: () => unknown) => void {
  const timers = new WeakMap<object, number>()
  return (key, work) => {
    clearTimeout(timers.get(key))
    if (work) timers.set(key, window.setTimeout(work, ms))
  }
}

/** Fired on the document after each change that the runtime makes to the page. */
export const UPDATED = 'jifty:update'
