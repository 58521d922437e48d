import { between, type Segment } from '../http/path-shape.js'

interface Branch<Page> {
  prefix: string
  suffix: string
  node: PageTree<Page>
}

/** Pages with parameters, by the shape of their paths. Finding one costs the same however many there are. */
export class PageTree<Page> {
  readonly #literals = new Map<string, PageTree<Page>>()
  /** Those with the most literal text come first. */
  readonly #parameters: Branch<Page>[] = []
  #page: Page | undefined
  #rest: Page | undefined

  /** A page that is there already stays. */
  add([segment, ...later]: readonly Segment[], page: Page): void {
    if (segment === undefined) this.#page ??= page
    else if (typeof segment !== 'string' && 'isRest' in segment) this.#rest ??= page
    else this.#childFor(segment).add(later, page)
  }

  /** From the left, a literal segment beats a parameter, and that beats the rest of the path. */
  find(parts: readonly string[], from = 0): Page | undefined {
    const part = parts[from]
    if (part === undefined) return this.#page ?? this.#rest
    let found = this.#literals.get(part)?.find(parts, from + 1)
    for (const branch of this.#parameters)
      if (between(part, branch) !== undefined) found ??= branch.node.find(parts, from + 1)
    return found ?? this.#rest
  }

  #childFor(segment: string | { prefix: string; suffix: string }): PageTree<Page> {
    if (typeof segment === 'string') {
      const node = this.#literals.get(segment) ?? new PageTree()
      this.#literals.set(segment, node)
      return node
    }
    const { prefix, suffix } = segment
    const known = this.#parameters.find((branch) => branch.prefix === prefix && branch.suffix === suffix)
    if (known) return known.node
    const node = new PageTree<Page>()
    this.#parameters.push({ prefix, suffix, node })
    this.#parameters.sort((a, b) => b.prefix.length + b.suffix.length - (a.prefix.length + a.suffix.length))
    return node
  }
}
