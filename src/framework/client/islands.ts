// The <jifty-island> element. It is an entry of its own, so Preact reaches only the pages that have an island.
import { parse } from 'devalue'
import { type ComponentType, type FunctionComponent, h, hydrate, render, type VNode } from 'preact'

const hookCount = (component: unknown): number => String(component).split(/\buse[A-Z]/).length
const pathOf = (url: string): string => new URL(url, location.href).pathname.split('/__jifty/')[1] ?? ''

class Island extends HTMLElement {
  static observedAttributes = ['data-props']
  #component: ComponentType | undefined
  /** Stays the same across a hot reload, so that Preact keeps the state. */
  #root: ComponentType | undefined
  #started = false

  connectedCallback(): void {
    if (this.#started) return
    this.#started = true
    const start = (): void =>
      void import(/* @vite-ignore */ this.dataset.src ?? '').then((module) => this.show(module.default))
    if (this.dataset.when === 'idle') (window.requestIdleCallback ?? setTimeout)(start)
    else if (this.dataset.when !== 'visible') start()
    else {
      const observer = new IntersectionObserver((entries) => {
        if (!entries.some(({ isIntersecting }) => isIntersecting)) return
        observer.disconnect()
        start()
      })
      observer.observe(this)
    }
  }

  disconnectedCallback(): void {
    // A morph may only be moving it.
    queueMicrotask(() => this.isConnected || (this.#root && render(null, this)))
  }

  attributeChangedCallback(_name: string, before: string, now: string): void {
    if (this.#root && before !== now) render(this.#tree(this.#root), this)
  }

  show(component: ComponentType): void {
    const isClass = component.prototype?.render !== undefined
    const keepsState = !isClass && this.#root !== this.#component && hookCount(component) === hookCount(this.#component)
    const draw = this.#root ? render : hydrate
    this.#component = component
    if (!keepsState) this.#root = isClass ? component : (props) => (this.#component as FunctionComponent)(props)
    if (this.isConnected) draw(this.#tree(this.#root as ComponentType), this)
    this.dataset.hydrated = ''
  }

  #tree(Root: ComponentType): VNode {
    const ids = [this.dataset.ids, 0]
    this.#scope ??= function (this: { __m?: unknown }, { children }) {
      // Preact's `useId` counts from here, as it did on the server.
      this.__m ??= ids
      return children
    }
    return h(this.#scope, null, h(Root, parse(this.dataset.props ?? '')))
  }

  #scope: FunctionComponent | undefined
}

if (!customElements.get('jifty-island')) customElements.define('jifty-island', Island)

addEventListener('jifty:island', (event) => {
  const { url, module } = (event as CustomEvent).detail
  for (const island of document.querySelectorAll<Island>('jifty-island[data-hydrated]')) {
    if (pathOf(island.dataset.src ?? '') === pathOf(url)) island.show(module.default)
  }
})
