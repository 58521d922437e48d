import { extentOf, opensIsland } from './island-range.js'
import { contentOf } from './markup.js'

export const containerOf = (parent: Node): ParentNode =>
  (opensIsland(parent) ? parent.parentNode : contentOf(parent)) as ParentNode

export function remove(node: ChildNode): void {
  for (const own of extentOf(node)) own.remove()
}

function move(node: ChildNode, container: ParentNode, before: Node | null): void {
  // Where a browser has it, moveBefore keeps an iframe loaded and a dialog modal.
  const { moveBefore = container.insertBefore } = Object(node.isConnected && container.isConnected && container)
  for (const own of extentOf(node)) moveBefore.call(container, own, before)
}

/**
 * Puts a parent's children in order with few moves, none of which is of the one that holds the focus. Those of its
 * `residents` that a script has wrapped, or taken elsewhere, stay there.
 */
export function arrange(parent: Node, children: readonly ChildNode[], residents: ReadonlySet<Node>): void {
  const container = containerOf(parent)
  const places = new Map([...container.childNodes].map((node, place) => [node, place]))
  const focused = children.find((child) => places.has(child) && child.contains(document.activeElement))
  let limit = places.get(focused as ChildNode) ?? places.size
  let reached = -1
  let next = opensIsland(parent) ? parent.nextSibling : container.firstChild
  for (const child of children) {
    const place = places.get(child) ?? -1
    const isInOrder = place > reached && place <= limit
    if (isInOrder) reached = place
    if (child === focused) limit = places.size
    if (place < 0 && residents.has(child)) {
      const wrapper = [...places.keys()].find((node) => node.contains(child))
      if (wrapper) next = wrapper.nextSibling
    } else {
      if (!isInOrder && child !== next) move(child, container, next)
      next = (extentOf(child).pop() as ChildNode).nextSibling
    }
  }
}
