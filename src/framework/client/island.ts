import { parse } from 'devalue'
import { type ComponentType, type ContainerNode, type FunctionComponent, h, hydrate, render } from 'preact'
import { IdScope, ServerMarkup, SLOT } from '../html/both-sides.js'
import { slotHolders } from './island-hooks.js'
import type { IslandRange, Marker } from './island-range.js'

const hookCount = (component: unknown): number => String(component).split(/\buse[A-Z]/).length

/** The element that holds a slot in markup from the server, or the content of a `<template>` if none shows it. */
export function findSlot(range: IslandRange, name: string): Element | DocumentFragment | undefined {
  const selector = `[${SLOT}="${CSS.escape(`${range.marker.ids} ${name}`)}"]`
  const [holder] = range.elements.flatMap((own) => (own.matches(selector) ? own : (own.querySelector(selector) ?? [])))
  if (!(holder instanceof HTMLTemplateElement)) return holder
  holder.remove()
  return holder.content
}

/** Lets Preact treat an island's nodes as all the children of a parent. */
function containerFor(island: Island): ContainerNode {
  const parent = (): Element => island.range.end.parentNode as Element
  const container = {
    nodeType: 1,
    ownerDocument: document,
    get namespaceURI() {
      return parent()?.localName === 'foreignObject' ? undefined : parent()?.namespaceURI
    },
    get childNodes() {
      return island.range.nodes
    },
    get firstChild() {
      return island.range.nodes[0]
    },
    insertBefore(node: Node, before: Node | null) {
      const { start, end } = island.range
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
  readonly #container = containerFor(this)
  readonly #ids: string
  #marker: Marker
  #component: ComponentType | undefined
  /** Stays the same across a hot reload, so that Preact keeps the state. */
  #root: ComponentType | undefined
  #watcher: IntersectionObserver | undefined
  isGone = false

  constructor(
    public range: IslandRange,
    readonly serial: number,
  ) {
    range.mark({ serial })
    this.#marker = range.marker
    this.#ids = this.#marker.ids
    const { when, src } = this.#marker
    const start = (): void => void import(/* @vite-ignore */ src).then((module) => this.show(module.default))
    if (when === 'idle') (window.requestIdleCallback ?? setTimeout)(start)
    else if (when === 'visible') this.#whenSeen(start)
    else start()
  }

  get isLive(): boolean {
    return this.#root !== undefined
  }

  slotId(name: string): string {
    return `${this.serial} ${name}`
  }

  show(component: ComponentType): void {
    if (this.isGone) return
    const wasLive = this.isLive
    const isClass = component.prototype?.render !== undefined
    const keepsState = !isClass && this.#root !== this.#component && hookCount(component) === hookCount(this.#component)
    this.#component = component
    if (!keepsState) this.#root = isClass ? component : (props) => (this.#component as FunctionComponent)(props)
    for (const name of wasLive ? [] : this.#marker.slots) {
      const holder = findSlot(this.range, name)
      if (holder) slotHolders.set(this.slotId(name), holder)
    }
    this.#draw(wasLive ? render : hydrate)
    this.#announce()
  }

  /** Takes the props that its comment holds now. */
  update(): void {
    const [before, now] = [this.#marker, this.range.marker]
    this.#marker = now
    if (before.props !== now.props || String(before.slots) !== String(now.slots)) this.#draw(render)
    this.#announce()
  }

  dispose(): void {
    this.isGone = true
    this.#watcher?.disconnect()
    for (const slot of slotHolders.keys()) if (slot.startsWith(this.slotId(''))) slotHolders.delete(slot)
    if (this.isLive) render(null, this.#container)
  }

  get #wrapper(): Element | undefined {
    const parent = this.range.start.parentElement
    return parent?.localName === 'jifty-island' ? parent : undefined
  }

  #announce(): void {
    this.#wrapper?.setAttribute('data-hydrated', '')
  }

  #whenSeen(start: () => void): void {
    this.#watcher = new IntersectionObserver((entries, watcher) => {
      if (!entries.some(({ isIntersecting }) => isIntersecting)) return
      watcher.disconnect()
      start()
    })
    const boxes = this.range.elements.filter(({ localName }) => !/^(?:template|option|optgroup)$/.test(localName))
    for (const box of boxes.length > 0 && !this.#wrapper ? boxes : [this.range.start.parentElement as Element])
      this.#watcher.observe(box)
  }

  #draw(draw: typeof render): void {
    const props = parse(this.#marker.props)
    for (const name of this.#marker.slots) props[name] = h(ServerMarkup, { slot: this.slotId(name) })
    draw(h(IdScope, { prefix: this.#ids }, h(this.#root as ComponentType, props)), this.#container)
  }
}
