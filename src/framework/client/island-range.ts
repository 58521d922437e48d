import type { IslandData } from './wire.js'

const OPENING = 'jifty-island '
const CLOSING = '/jifty-island'

/** A morph rewrites comments at will, so an island that has been noticed is known by a number in its text. */
export interface Marker extends IslandData {
  serial?: number
  /** The morph that brought this text. */
  turn?: number
}

/** The nodes between an island's two comments. */
export class IslandRange {
  constructor(
    readonly start: Comment,
    readonly end: Comment,
  ) {}

  get marker(): Marker {
    return JSON.parse(this.start.data.slice(OPENING.length))
  }

  mark(extra: Partial<Marker>): void {
    this.start.data = OPENING + JSON.stringify({ ...this.marker, ...extra })
  }

  get nodes(): ChildNode[] {
    const nodes: ChildNode[] = []
    for (let node = this.start.nextSibling; node && node !== this.end; node = node.nextSibling) nodes.push(node)
    return nodes
  }

  get elements(): Element[] {
    return this.nodes.filter((node) => node instanceof Element)
  }

  contains(node: Node): boolean {
    return this.nodes.some((own) => own.contains(node))
  }
}

/** The parser may have opened a `<tbody>` or closed a `<p>` between the two. Returns whether they are now siblings. */
function bringTogether(start: Comment, end: Comment): boolean {
  while (start.parentNode !== end.parentNode) {
    const next = start.nextSibling
    if (next instanceof Element && next.contains(end)) next.prepend(start)
    else if (!next && !start.parentNode?.contains(end)) start.parentElement?.after(start)
    else return false
  }
  return true
}

/** The islands below a node, each before those in its slots. */
export function rangesIn(root: Node): IslandRange[] {
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_COMMENT)
  const pairs: Array<[Comment, Comment?]> = []
  const open: typeof pairs = []
  while (walker.nextNode()) {
    const comment = walker.currentNode as Comment
    if (comment.data === CLOSING) open.pop()?.push(comment)
    else if (comment.data.startsWith(OPENING)) open.push(pairs[pairs.push([comment]) - 1] as [Comment])
  }
  return pairs.flatMap(([start, end]) => {
    if (end && bringTogether(start, end)) return new IslandRange(start, end)
    console.error('An island’s markup is not allowed where it stands, so the browser has pulled it apart.', start)
    return []
  })
}
