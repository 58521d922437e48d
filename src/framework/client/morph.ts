import { Idiomorph } from 'idiomorph'
import { all, CONTROLS, type Control, FORM, UPDATED } from './dom.js'
import { identifyForms, monikersOf } from './identity.js'

/** What each control held when its form was sent. */
export type Sent = Map<Element, string>

export interface MorphOptions {
  /** The controls of the form whose reply this is, if the server's values are to replace theirs. */
  sent?: Sent
  /** The form whose reply this is. */
  form?: HTMLFormElement
  /** Elements to leave as they are. */
  skip?(element: Element): boolean
}

/** The detail of the `jifty:morph` event, by which islands keep their nodes out of a morph. */
export interface Morphing {
  old: Element
  fresh: Element | DocumentFragment
  /** Nodes to leave as they are. */
  kept: Set<Node>
  afterwards: Array<() => void>
  /** Morphs an element's content with the same options. */
  morph(old: Element, fresh: DocumentFragment): void
}

let composing: EventTarget | null = null
addEventListener('compositionstart', ({ target }) => (composing = target), true)
addEventListener('compositionend', () => (composing = null), true)

export const isComposing = (control: Element): boolean => composing === control

const isTickable = (control: Control): control is HTMLInputElement =>
  control.type === 'checkbox' || control.type === 'radio'

export function stateOf(control: Control): string {
  if (control instanceof HTMLSelectElement) return [...control.selectedOptions].map(({ value }) => value).join('\n')
  return isTickable(control) ? String(control.checked) : control.value
}

export function snapshot(form: HTMLFormElement): Sent {
  return new Map(all<Control>(CONTROLS, form).map((control) => [control, stateOf(control)]))
}

/** Whether it holds something other than what the server put there. */
export function isEdited(control: Control): boolean {
  if (control instanceof HTMLSelectElement) {
    const options = [...control.options]
    const implied = control.multiple || options.some((option) => option.defaultSelected) ? undefined : options[0]
    return options.some((option) => option.selected !== (option.defaultSelected || option === implied))
  }
  return isTickable(control) ? control.checked !== control.defaultChecked : control.value !== control.defaultValue
}

function copyAttributes(from: Element, to: Element): void {
  for (const { name } of [...to.attributes]) if (!from.hasAttribute(name)) to.removeAttribute(name)
  for (const { name, value } of from.attributes) if (to.getAttribute(name) !== value) to.setAttribute(name, value)
}

/** Takes the new attributes and default of a control, and keeps what was typed. */
function keepValue(old: Control, fresh: Control): void {
  if (isComposing(old)) return
  const { value } = old
  const wasTicked = isTickable(old) && old.checked
  copyAttributes(fresh, old)
  if (old instanceof HTMLTextAreaElement) old.defaultValue = (fresh as HTMLTextAreaElement).defaultValue
  if (isTickable(old)) old.checked = wasTicked
  else if (old.value !== value) old.value = value
}

/** Returns whether Idiomorph should go on to change `old`. */
function beforeMorph(old: Node, fresh: Node, { sent, form, skip }: MorphOptions): boolean {
  if (!(old instanceof HTMLElement && fresh instanceof HTMLElement)) return true
  if (skip?.(old)) return false
  if ('lazy' in fresh.dataset && old.id === fresh.id) {
    // It keeps its content while it loads again.
    copyAttributes(fresh, old)
    return false
  }
  if (old.matches('details,dialog') && old.hasAttribute('open')) fresh.setAttribute('open', '')
  // A form in use keeps its errors, and the record of what it first showed, through updates that are not its own.
  if (old !== form && old.matches(FORM) && monikersOf(old) === monikersOf(fresh) && isInUse(old)) return false
  if (!old.matches(CONTROLS)) return true
  const [control, next] = [old as Control, fresh as Control]
  if (control.name !== next.name || control.type !== next.type || control.type === 'hidden') return true
  const isKept =
    isComposing(control) || (sent?.has(control) ? sent.get(control) !== stateOf(control) : isEdited(control))
  if (isKept) keepValue(control, next)
  else if (control.type === 'file') control.value = ''
  return !isKept
}

function isInUse(form: Element): boolean {
  return (
    form.matches('[aria-busy]') ||
    all<Control>(CONTROLS, form).some((control) => isEdited(control) || control.matches('[aria-invalid]'))
  )
}

/** Changes the page to match new markup. Focus, caret, scroll and unsaved input stay. */
export function morph(old: Element, fresh: Element | DocumentFragment, options: MorphOptions = {}): void {
  const hadFocus = old.contains(document.activeElement)
  const focusedBefore = all('[autofocus]', old)
  const isInner = fresh instanceof DocumentFragment
  const detail: Morphing = { old, fresh, kept: new Set(), afterwards: [], morph: (...pair) => morph(...pair, options) }
  document.dispatchEvent(new CustomEvent('jifty:morph', { detail }))
  detail.afterwards.unshift(identifyForms(old, fresh, options.form))
  Idiomorph.morph(old, isInner ? [...fresh.childNodes] : fresh, {
    morphStyle: isInner ? 'innerHTML' : 'outerHTML',
    callbacks: {
      beforeNodeMorphed: (from: Node, to: Node) => !detail.kept.has(from) && beforeMorph(from, to, options),
    },
  })
  for (const step of detail.afterwards) step()
  const now = (old.isConnected ? old : document.getElementById(old.id)) as HTMLElement | null
  if (now && hadFocus && !now.contains(document.activeElement)) {
    // What had the focus is gone. Keyboard users carry on from here, not from the top of the page.
    const wanted = all('[autofocus]', now).find((element) => !focusedBefore.includes(element))
    if (!wanted) now.tabIndex = -1
    ;(wanted ?? now).focus({ preventScroll: !wanted })
  }
  announceUpdate()
}

export function announceUpdate(): void {
  document.dispatchEvent(new Event(UPDATED))
}
