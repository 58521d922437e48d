import type { Lead } from './conditions.js'

interface Node {
  /** The positions of the rules whose literal segments end here. */
  rules: number[]
  children: Map<string | null, Node>
}

const newNode = (): Node => ({ rules: [], children: new Map() })
const MATCHES_ANYWHERE: Lead[] = [{ isAbsolute: true, segments: [] }]

function collect(root: Node, path: string, from: number, found: number[]): void {
  for (let node: Node | undefined = root, start = from + 1; node !== undefined; ) {
    for (const position of node.rules) found.push(position)
    if (node.children.size === 0 || start > path.length) return
    const slash = path.indexOf('/', start)
    const end = slash < 0 ? path.length : slash
    const forAny = node.children.get(null)
    if (forAny) collect(forAny, path, end, found)
    node = node.children.get(path.slice(start, end))
    start = end + 1
  }
}

/** A list of rules, indexed by their patterns' leading segments so that a path meets only those it might match. */
export class RuleIndex<Entry> {
  readonly #absolute = newNode()
  readonly #relative = newNode()

  constructor(
    readonly all: readonly Entry[],
    leadsOf: (entry: Entry) => readonly Lead[] | undefined,
  ) {
    for (const [position, entry] of all.entries()) {
      for (const { isAbsolute, segments } of leadsOf(entry) ?? MATCHES_ANYWHERE) {
        let node = isAbsolute ? this.#absolute : this.#relative
        for (const segment of segments) {
          const child = node.children.get(segment) ?? newNode()
          node.children.set(segment, child)
          node = child
        }
        node.rules.push(position)
      }
    }
  }

  /** In the order written. */
  candidates(paths: readonly string[], folder: string): Entry[] {
    const found: number[] = []
    for (const path of paths) {
      collect(this.#absolute, path, 0, found)
      collect(this.#relative, path, folder.length, found)
    }
    const positions = found.length > 1 ? [...new Set(found)].sort((a, b) => a - b) : found
    return positions.map((position) => this.all[position] as Entry)
  }
}
