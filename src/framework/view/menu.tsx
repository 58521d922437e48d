import type { ComponentChildren } from 'preact'
import { encodePath, hasScheme, parseQuery, withoutFinalSlash } from '../http/path.js'
import type { Context } from '../request/context.js'

type CurrentPage = Pick<Context, 'path' | 'get' | 'url' | 't' | 'languages'>

interface ItemOptions {
  /** What `get` and `remove` know the item by. The label by default. */
  key?: string
  /** Lower comes first. Equal items keep the order in which they were added. */
  order?: number
  /** Marks the item as the current section although its URL is not this page's. */
  active?: boolean
}

/** A menu, or an item in one: each item can hold further items. */
export class Menu {
  order = 0
  active = false
  #items: Map<string, Menu> | undefined

  constructor(
    public label = '',
    public url?: string,
  ) {}

  /** Adds an item, or updates the one with that key, and returns it. A relative URL goes below this item's. */
  add(label: string, url?: string, { key = label, order, active }: ItemOptions = {}): Menu {
    const item = this.get(key) ?? new Menu()
    const isRelative = url !== undefined && !/^[/?#]/.test(url) && !hasScheme(url)
    item.label = label
    item.url = isRelative ? `${(this.url ?? '').replace(/\/?(?:[?#].*)?$/, '')}/${url}` : (url ?? item.url)
    item.order = order ?? item.order
    item.active = active ?? item.active
    this.#items ??= new Map()
    this.#items.set(key, item)
    return item
  }

  get(key: string): Menu | undefined {
    return this.#items?.get(key)
  }

  remove(key: string): void {
    this.#items?.delete(key)
  }

  get items(): Menu[] {
    return this.#items ? [...this.#items.values()].sort((a, b) => a.order - b.order) : []
  }
}

/** Most pages of an app that is not translated then never make a `t`. */
const labelFor = (label: string, ctx: CurrentPage): string => (ctx.languages.length > 0 ? ctx.t(label) : label)

function isCurrent({ url }: Menu, ctx: CurrentPage): boolean {
  if (!url?.startsWith('/') || url.includes('#')) return false
  const [path = '', query] = url.split('?')
  const here = withoutFinalSlash(ctx.path)
  if (withoutFinalSlash(path) !== here && withoutFinalSlash(path) !== encodePath(here)) return false
  return query === undefined || [...parseQuery(query)].every(([name, value]) => ctx.get(name) === value)
}

function isActive(item: Menu, ctx: CurrentPage): boolean {
  return item.active || isCurrent(item, ctx) || item.items.some((child) => isActive(child, ctx))
}

function renderItems(items: readonly Menu[], ctx: CurrentPage): ComponentChildren {
  if (items.length === 0) return null
  return (
    <ul>
      {items.map((item) => (
        <li class={isActive(item, ctx) ? 'active' : undefined}>
          {item.url === undefined ? (
            <span>{labelFor(item.label, ctx)}</span>
          ) : (
            <a
              href={item.url.startsWith('/') ? ctx.url(item.url) : item.url}
              aria-current={isCurrent(item, ctx) ? 'page' : item.active ? 'true' : undefined}
            >
              {labelFor(item.label, ctx)}
            </a>
          )}
          {renderItems(item.items, ctx)}
        </li>
      ))}
    </ul>
  )
}

export function renderMenu({ items }: Menu, ctx: CurrentPage, id: string, label: string): ComponentChildren {
  return (
    items.length > 0 && (
      <nav id={id} aria-label={labelFor(label, ctx)}>
        {renderItems(items, ctx)}
      </nav>
    )
  )
}
