import { parse } from 'devalue'
import { type ComponentType, type ContainerNode, type FunctionComponent, h, hydrate, render } from 'preact'
import { IdScope, ServerMarkup, SLOT } from '../html/both-sides.js'
import { slotHolders } from './island-hooks.js'
import { extentOf, islandData } from './island-range.js'
import type { IslandUpdate } from './morph.js'
import type { IslandData } from './wire.js'

const hookCount = (component: unknown): number => String(component).split(/\buse[A-Z]/).length

const nodesOf = (start: Comment): ChildNode[] => extentOf(start).slice(1, -1)
const elementsOf = (start: Comment): Element[] => nodesOf(start).filter((node) => node instanceof Element)

/** The element that holds a slot in markup from the server, or a `<template>` if none shows it. */
function findSlot(start: Comment, name: string): Element | undefined {
  const selector = `[${SLOT}="${CSS.escape(`${islandData(start).ids} ${name}`)}"]`
  return elementsOf(start).flatMap((own) => (own.matches(selector) ? own : (own.querySelector(selector) ?? [])))[0]
}

/** Lets Preact treat an island's nodes as all the children of a parent. */
function containerFor(start: Comment): ContainerNode {
  const end = extentOf(start).pop() as Node
  const parent = (): Element => end.parentNode as Element
  const container = {
    nodeType: 1,
    ownerDocument: document,
    get namespaceURI() {
      return parent()?.localName === 'foreignObject' ? undefined : parent()?.namespaceURI
    },
    get childNodes() {
      return nodesOf(start)
    },
    get firstChild() {
      return nodesOf(start)[0]
    },
    insertBefore(node: Node, before: Node | null) {
      const precedes = (one: Node, other: Node): boolean =>
        (one.compareDocumentPosition(other) & Node.DOCUMENT_POSITION_FOLLOWING) !== 0
      const isOwn = before?.parentNode === parent() && precedes(start, before) && precedes(before, end)
      return parent().insertBefore(node, isOwn ? before : end)
    },
  }
  return container as unknown as ContainerNode
}

/** One use of an island in the page. */
export class Island {
  #container: ContainerNode | undefined
  #ids = ''
  #data: IslandData
  #component: ComponentType | undefined
  /** Stays the same across a hot reload, so that Preact keeps the state. */
  #root: ComponentType | undefined
  #watcher: IntersectionObserver | undefined
  #isGone = false

  constructor(
    private readonly start: Comment,
    private readonly serial: number,
  ) {
    this.#data = islandData(start)
    const { when, src } = this.#data
    const load = (): void => void import(/* @vite-ignore */ src).then((module) => this.show(module.default))
    if (when === 'idle') (window.requestIdleCallback ?? setTimeout)(load)
    else if (when === 'visible') this.#whenSeen(load)
    else load()
    start.addEventListener('jifty:island-update', (event) => {
      // Until it runs, its markup is morphed like any other.
      if (!this.isLive) return queueMicrotask(() => this.#watch())
      event.preventDefault()
      this.#update((event as CustomEvent<IslandUpdate>).detail)
    })
  }

  get src(): string {
    return this.#data.src
  }

  get isLive(): boolean {
    return this.#root !== undefined
  }

  show(component: ComponentType): void {
    if (this.#isGone) return
    const wasLive = this.isLive
    const isClass = component.prototype?.render !== undefined
    const keepsState = !isClass && this.#root !== this.#component && hookCount(component) === hookCount(this.#component)
    this.#component = component
    if (!keepsState) this.#root = isClass ? component : (props) => (this.#component as FunctionComponent)(props)
    if (!wasLive) this.#takeOver()
    this.#draw(wasLive ? render : hydrate)
    this.#wrapper?.setAttribute('data-hydrated', '')
  }

  dispose(): void {
    this.#isGone = true
    this.#watcher?.disconnect()
    for (const slot of slotHolders.keys()) if (slot.startsWith(this.#slotId(''))) slotHolders.delete(slot)
    if (this.#container) render(null, this.#container)
  }

  #slotId(name: string): string {
    return `${this.serial} ${name}`
  }

  #takeOver(): void {
    this.#data = islandData(this.start)
    this.#ids = this.#data.ids
    this.#container = containerFor(this.start)
    for (const name of this.#data.slots) {
      const holder = findSlot(this.start, name)
      if (holder instanceof HTMLTemplateElement) holder.remove()
      if (holder) slotHolders.set(this.#slotId(name), holder instanceof HTMLTemplateElement ? holder.content : holder)
    }
  }

  #update({ fresh, fill }: IslandUpdate): void {
    const [before, now] = [this.#data, islandData(fresh)]
    this.#data = now
    for (const name of now.slots) {
      const holder = slotHolders.get(this.#slotId(name)) ?? new DocumentFragment()
      const content = findSlot(fresh, name)
      slotHolders.set(this.#slotId(name), holder)
      if (content) fill(holder, content)
    }
    if (before.props !== now.props || String(before.slots) !== String(now.slots)) this.#draw(render)
  }

  get #wrapper(): Element | undefined {
    const parent = this.start.parentElement
    return parent?.localName === 'jifty-island' ? parent : undefined
  }

  #whenSeen(load: () => void): void {
    this.#watcher = new IntersectionObserver((entries, watcher) => {
      if (!entries.some(({ isIntersecting }) => isIntersecting)) return
      watcher.disconnect()
      this.#watcher = undefined
      load()
    })
    this.#watch()
  }

  #watch(): void {
    const boxes = elementsOf(this.start).filter(({ localName }) => !/^(?:template|option|optgroup)$/.test(localName))
    for (const box of boxes.length > 0 && !this.#wrapper ? boxes : [this.start.parentElement])
      if (box) this.#watcher?.observe(box)
  }

  #draw(draw: typeof render): void {
    const props = parse(this.#data.props)
    for (const name of this.#data.slots) props[name] = h(ServerMarkup, { slot: this.#slotId(name) })
    draw(h(IdScope, { prefix: this.#ids }, h(this.#root as ComponentType, props)), this.#container as ContainerNode)
  }
}
