// An element with an id, a form and a field keep their state when they turn up under another parent.
import { REGION } from './dom.js'
import { traitsOf } from './identity.js'
import { childrenOf, keys, served } from './markup.js'

/** Says which keyed rows and regions a node's children are in. */
export function scopeBelow(markup: Node, scope: string): string {
  const isRegion = markup instanceof Element && markup.matches(REGION)
  return scope + (keys.get(markup) ?? '') + (isRegion ? markup.id : '')
}

/** Only what is bound to a record may leave its row or its region. */
function nameOf(markup: Node, scope: string): string {
  const { kind, records, travels } = traitsOf(markup)
  return travels ? `${records.join() || scope} ${kind}` : ''
}

/** The nodes below a root by name. A name that two have stands for neither. */
function index<T extends Node>(
  root: Node,
  below: (node: Node) => T[],
  markupOf: (node: Node) => Node | undefined,
): Map<string, T | undefined> {
  const found = new Map<string, T | undefined>()
  const visit = (node: Node, outer: string): void => {
    const markup = markupOf(node)
    if (!markup) return
    const name = node !== root && nameOf(markup, outer)
    if (name) found.set(name, found.has(name) ? undefined : (node as T))
    const scope = node === root ? '' : scopeBelow(markup, outer)
    for (const child of below(node)) visit(child, scope)
  }
  visit(root, '')
  return found
}

/** Returns the function that finds the node below `root` which a part of `fresh` stands for. */
export function findTravellers(root: Node, fresh: Node): (markup: Node, scope: string) => ChildNode | undefined {
  const olds = index(
    root,
    (node) => served.get(node)?.children ?? [],
    (node) => served.get(node)?.markup,
  )
  const freshes = index(fresh, childrenOf, (node) => node)
  return (markup, scope) => {
    const name = nameOf(markup, scope)
    return freshes.get(name) && olds.get(name)
  }
}
