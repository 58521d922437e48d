// The server's markup, kept in a document where nothing loads or runs. Comparing it with the next tells what the
// server has changed, and so what else in the page is the work of a visitor or a script.
import { create } from './dom.js'
import { bringTogether, commentsIn, extentOf, islandsIn, opensIsland } from './island-range.js'

export interface Served {
  markup: Node
  /** The page's nodes for its children, wherever they are now. */
  children: ChildNode[]
  /** For a custom element that ran before the page was remembered. */
  mayHaveFilledItself?: boolean
}

/** For each node of the page that the server wrote. */
export const served = new WeakMap<Node, Served>()
/** For nodes of markup. */
export const keys = new WeakMap<Node, string>()

export const contentOf = (node: Node): Node => (node instanceof HTMLTemplateElement ? node.content : node)

/** An island counts as one child, its opening comment, which has the rest for children. */
export function childrenOf(node: Node): ChildNode[] {
  if (opensIsland(node)) return extentOf(node).slice(1)
  const children: ChildNode[] = []
  // Its content is text or elements, depending on the parser.
  let child = node.nodeName === 'NOSCRIPT' ? null : contentOf(node).firstChild
  for (; child; child = (extentOf(child).pop() as ChildNode).nextSibling) children.push(child)
  return children
}

/** Takes the comments that mark keys out of a tree, and notes the key of each node between them. */
export function readKeys<T extends ParentNode>(root: T): T {
  const open: Comment[] = []
  for (const comment of commentsIn(root)) {
    if (/^\[\w+$/.test(comment.data)) open.push(comment)
    const start = comment.data === ']' && open.pop()
    if (!start) continue
    let node = bringTogether(start, comment) ? start.nextSibling : null
    for (; node && node !== comment; node = node.nextSibling) keys.set(node, start.data + (keys.get(node) ?? ''))
    start.remove()
    comment.remove()
  }
  islandsIn(root)
  for (const template of root.querySelectorAll('template')) readKeys(template.content)
  return root
}

/** A template keeps the tags of table rows, which other elements drop. */
export const parseMarkup = (html: string): DocumentFragment => readKeys(create('template', { innerHTML: html }).content)

const inert = parseMarkup('').ownerDocument

/** Takes a node as it stands for the server's, so that the next morph undoes whatever was done to it. */
export function remember(node: Node, markup: Node = inert.importNode(node, true)): void {
  const [children, theirs] = [childrenOf(node), childrenOf(markup)]
  served.set(node, { markup, children })
  for (const [index, child] of children.entries()) remember(child, theirs[index])
}

/** Lets the next morph of their parent replace nodes that the runtime has put in. */
export function adopt(nodes: readonly ChildNode[]): void {
  for (const node of nodes) {
    if (!served.has(node)) remember(node)
    served.get(node.parentNode as Node)?.children.push(node)
  }
}

/** Call it before the page's own scripts run. */
export function rememberPage(): void {
  const page = document.documentElement
  if (served.has(page)) return
  const markup = readKeys(inert.importNode(page, true))
  remember(readKeys(page), markup)
  for (const element of page.querySelectorAll(':defined')) {
    const own = served.get(element)
    if (own && element.localName.includes('-')) own.mayHaveFilledItself = true
  }
}
