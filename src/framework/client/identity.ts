// Idiomorph knows an element by its id, and else by its place. A form is lent an id that says what it is for, so that
// it, and the row around it, never become another record's.
import { all, FORM } from './dom.js'

const LENT = 'jifty-form:'

/** A moniker follows from the action, its region and the values that are bound. */
export function monikersOf(form: Element): string {
  return all<HTMLInputElement>('input[name^="J:A-"]', form)
    .map(({ name }) => name)
    .join()
}

/** `sent` is the form whose reply this is. Returns the function that takes the ids back. */
export function identifyForms(old: Element, fresh: ParentNode, sent: Element | undefined): () => void {
  const [olds = [], freshes = []] = [old, fresh].map((root) => all<Element>(`${FORM}:not([id])`, root))
  const [before = [], after = []] = [olds, freshes].map((forms) => forms.map(monikersOf))
  // A toggle comes back in its own place with other values bound, and has to keep the focus.
  const place = olds.indexOf(sent as Element)
  const successor = after[place]
  const isToggled = before.length === after.length && !after.includes(before[place] ?? '')
  if (successor !== undefined && isToggled && !before.includes(successor)) before[place] = successor

  for (const [index, form] of olds.entries()) form.setAttribute('id', LENT + before[index])
  for (const [index, form] of freshes.entries()) form.setAttribute('id', LENT + after[index])
  const root = old.getRootNode() as ParentNode
  return () => {
    for (const form of [...olds, ...all(`[id^="${LENT}"]`, root)]) form.removeAttribute('id')
  }
}
