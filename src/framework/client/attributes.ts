const wordsOf = (text: string | null): string[] => text?.match(/\S+/g) ?? []

/** Makes the changes that the server made from `before` to `after`, and leaves those that others have made. */
export function mergeAttributes(
  element: Element,
  before: Element,
  after: Element,
  names = [...before.getAttributeNames(), ...after.getAttributeNames()],
): void {
  for (const name of new Set(names)) {
    const [was, now] = [before.getAttribute(name), after.getAttribute(name)]
    if (was === now) continue
    if (name === 'class' && element.getAttribute(name) !== was) {
      element.classList.remove(...wordsOf(was).filter((word) => !after.classList.contains(word)))
      element.classList.add(...wordsOf(now).filter((word) => !before.classList.contains(word)))
    } else if (now !== null) {
      // setAttribute refuses some names that the parser takes, such as @click.
      element.setAttributeNode(after.getAttributeNode(name)?.cloneNode() as Attr)
    } else {
      // Without this a modal dialog would vanish and leave the page inert.
      if (name === 'open' && element instanceof HTMLDialogElement) element.close()
      element.removeAttribute(name)
    }
  }
}
