// Two comments mark an island. What is between them is Preact's once the island runs.
import type { IslandData } from './wire.js'

const OPENING = 'jifty-island '

export const opensIsland = (node: Node): node is Comment => node instanceof Comment && node.data.startsWith(OPENING)
export const closesIsland = (node: Node): boolean => node instanceof Comment && node.data === '/jifty-island'
export const islandData = ({ data }: Comment): IslandData => JSON.parse(data.slice(OPENING.length))

/** The node alone, or all of the island that it opens, with both comments. */
export function extentOf(first: ChildNode): ChildNode[] {
  const nodes = [first]
  for (let node = opensIsland(first) && first.nextSibling; node; node = !closesIsland(node) && node.nextSibling)
    nodes.push(node)
  return nodes
}

export function commentsIn(root: Node): Comment[] {
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_COMMENT)
  const comments: Comment[] = []
  while (walker.nextNode()) comments.push(walker.currentNode as Comment)
  return comments
}

/** The parser may have opened a `<tbody>` or closed a `<p>` between the two. Returns whether they are now siblings. */
export function bringTogether(start: Comment, end: Comment): boolean {
  while (start.parentNode !== end.parentNode) {
    const next = start.nextSibling
    if (next instanceof Element && next.contains(end)) next.prepend(start)
    else if (!next && !start.parentNode?.contains(end)) start.parentElement?.after(start)
    else return false
  }
  return true
}

/** The comments that open the islands below a node. */
export function islandsIn(root: Node): Comment[] {
  const open: Comment[] = []
  return commentsIn(root).flatMap((comment) => {
    if (opensIsland(comment)) open.push(comment)
    const start = closesIsland(comment) && open.pop()
    if (!start || bringTogether(start, comment)) return start || []
    console.error('An island’s markup is not allowed where it stands, so the browser has pulled it apart.', start)
    start.remove()
    return []
  })
}
