// Makes the changes in the page that the server has made to its markup, and no others.
import { mergeAttributes } from './attributes.js'
import { isComposing, isEdited, type Sent, setState, stateOf } from './controls.js'
import { all, CONTROLS, type Control, copyOf, emit, FORM } from './dom.js'
import { holdFocus } from './focus.js'
import { pairUp, registrationsOf } from './identity.js'
import { opensIsland } from './island-range.js'
import { childrenOf, remember, type Served, served } from './markup.js'
import { arrange, containerOf, remove } from './placement.js'
import { findTravellers, scopeBelow } from './travellers.js'

export interface MorphOptions {
  /** The form whose reply this is. */
  form?: HTMLFormElement
  /** Its controls, if the server's values are to replace theirs. */
  sent?: Sent
  /** Whether it has succeeded, which closes a dialog around it. */
  isDone?: boolean
  /** The link or the button that the visitor pressed for this. */
  pressed?: Element | null
  /** Elements to leave as they are. */
  skip?(element: Element): boolean
  /** Changes the forms that are in use as well. */
  isThorough?: boolean
}

/** The detail of the event by which an island that runs takes over its own update. */
export interface IslandUpdate {
  fresh: Comment
  /** Morphs the content of a slot. */
  fill(holder: Node, fresh: Node): void
}

const monikersOf = (form: Element): string => String(registrationsOf(form).map(({ name }) => name))

function isInUse(form: Element): boolean {
  const isTouched = (control: Control): boolean => isEdited(control) || control.matches('[aria-invalid]')
  return form.matches('[aria-busy]') || all<Control>(CONTROLS, form).some(isTouched)
}

class Morph {
  readonly #taken = new Set<Node>()
  readonly #findTraveller: ReturnType<typeof findTravellers>

  constructor(
    root: Node,
    fresh: Node,
    private readonly options: MorphOptions,
  ) {
    this.#findTraveller = findTravellers(root, fresh)
  }

  /** `scope` is that of the node's own children. */
  node(node: Node, fresh: Node, scope: string): void {
    const own = served.get(node) as Served
    if (node instanceof Element) this.#element(node, own, fresh as Element, scope)
    else if (opensIsland(node)) this.#island(node, fresh as Comment, scope)
    else {
      if (node.nodeValue !== fresh.nodeValue) node.nodeValue = fresh.nodeValue
      own.markup = fresh
    }
  }

  children(parent: Node, fresh: Node, scope: string): void {
    const own = served.get(parent) as Served
    const olds = this.#ownChildren(parent, own, fresh)
    if (!olds) return
    const freshes = childrenOf(fresh)
    const nodes = new Map(olds.map((old) => [served.get(old)?.markup as Node, old]))
    const pairs = pairUp([...nodes.keys()], freshes)
    const made = new Set<Node>()
    const children = freshes.map((markup) => {
      const child = nodes.get(pairs.get(markup) as Node) ?? this.#findTraveller(markup, scope)
      const isFree = child && !this.#taken.has(child) && !child.contains(parent)
      const chosen = isFree ? child : this.#make(markup, scope)
      ;(isFree ? this.#taken : made).add(chosen)
      return chosen
    })
    for (const old of olds) if (!this.#taken.has(old)) remove(old)
    arrange(parent, children, new Set(olds))
    Object.assign(own, { markup: fresh, children, mayHaveFilledItself: false })
    for (const [index, child] of children.entries())
      if (!made.has(child)) this.node(child, freshes[index] as Node, scopeBelow(freshes[index] as Node, scope))
  }

  /** Nothing, if a script has put other content in their place and the server has nothing new to say. */
  #ownChildren(parent: Node, own: Served, fresh: Node): ChildNode[] | undefined {
    if (own.mayHaveFilledItself && !fresh.firstChild) return undefined
    const container = containerOf(parent)
    const expected = own.children.filter((child) => served.has(child) && !this.#taken.has(child))
    const present = expected.filter((child) => child.getRootNode() === container.getRootNode())
    const isWrapper = (node: Node): boolean => present.some((child) => node.contains(child))
    const standIns =
      present.length < expected.length ? childrenOf(parent).filter((node) => !served.has(node) && !isWrapper(node)) : []
    const isReplaced = present.length === 0 && standIns.length > 0
    // A script may have put "Saving…" on a button, and counts on the reply to take it off.
    const isButtonOfForm = parent.nodeName === 'BUTTON' && this.options.form?.contains(parent)
    if (isReplaced && !isButtonOfForm && own.markup.isEqualNode(fresh)) return undefined
    if (isReplaced) for (const node of standIns) remove(node)
    return present
  }

  #make(markup: Node, scope: string): ChildNode {
    const node = copyOf(markup)
    served.set(node, { markup, children: [] })
    if (opensIsland(node)) new DocumentFragment().append(node)
    if (node instanceof Element || opensIsland(node)) this.children(node, markup, scopeBelow(markup, scope))
    // Options came one by one, and the first was chosen meanwhile.
    if (node instanceof HTMLSelectElement) setState(node)
    return node
  }

  #element(element: Element, own: Served, fresh: Element, scope: string): void {
    const { form, sent, isDone, skip, isThorough } = this.options
    if (element.hasAttribute('data-keep') || skip?.(element)) return
    // A form in use keeps its errors, and the record of what it first showed, through updates that are not its own.
    const isOtherForm = !isThorough && element !== form && element.matches(FORM)
    if (isOtherForm && monikersOf(element) === monikersOf(fresh) && isInUse(element)) return
    const control = element.matches(CONTROLS) ? (element as Control) : undefined
    if (control && isComposing(control)) return
    const state = control && stateOf(control)
    const isKept = control && (sent?.has(control) ? sent.get(control) !== state : isEdited(control))

    mergeAttributes(element, own.markup as Element, fresh)
    if (form?.contains(element)) mergeAttributes(element, element, fresh, ['disabled', 'aria-invalid'])
    if (isDone && element.matches('dialog') && element.contains(form ?? null))
      mergeAttributes(element, element, fresh, ['open'])
    // A lazy region keeps its content while it loads again.
    if (!fresh.hasAttribute('data-lazy')) this.children(element, fresh, scope)
    own.markup = fresh
    if (control) setState(control, isKept ? state : undefined)
  }

  #island(start: Comment, fresh: Comment, scope: string): void {
    const fill: IslandUpdate['fill'] = (holder, content) => {
      served.set(holder, { markup: content, children: childrenOf(holder).filter((child) => served.has(child)) })
      new Morph(holder, content, this.options).children(holder, content, '')
    }
    start.data = fresh.data
    const own = served.get(start) as Served
    if (emit(start, 'jifty:island-update', { fresh, fill })) this.children(start, fresh, scope)
    else Object.assign(own, { markup: fresh, children: [] })
  }
}

/** The nodes for markup that is added to the page. */
export function build(markup: DocumentFragment): DocumentFragment {
  const nodes = new DocumentFragment()
  served.set(nodes, { markup, children: [] })
  new Morph(nodes, markup, {}).children(nodes, markup, '')
  return nodes
}

/** Changes an element, or with a fragment its content, to match new markup. */
export function morph(old: Element, fresh: Element | DocumentFragment, options: MorphOptions = {}): void {
  if (!served.has(old)) remember(old)
  const restoreFocus = holdFocus(old, options.pressed)
  const own = served.get(old) as Served
  const { markup } = own
  const changes = new Morph(old, fresh, options)
  if (fresh instanceof Element) changes.node(old, fresh, '')
  else changes.children(old, fresh, '')
  if (!(fresh instanceof Element)) own.markup = markup
  restoreFocus()
}
