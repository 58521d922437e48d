import { UsageError } from '../support/errors.js'
import { Layout, type LayoutClass } from './layout.js'

const simplify = (name: string): string => name.replaceAll('_', '').toLowerCase()

const METHODS = new Map(Object.getOwnPropertyNames(Layout.prototype).map((name) => [simplify(name), name]))
METHODS.set(simplify('render_jifty_page_detritus'), 'renderPageDetritus')

const checked = new WeakSet<object>()

/** A method in Perl's spelling, or in the wrong case, would override nothing and never be called. */
export function checkSpelling(layout: Layout): void {
  if (checked.has(layout.constructor)) return
  for (let holder: object = layout; holder !== Layout.prototype; holder = Object.getPrototypeOf(holder)) {
    for (const name of Object.getOwnPropertyNames(holder)) {
      const meant = METHODS.get(simplify(name))
      if (meant !== undefined && meant !== name && !name.startsWith('_')) {
        throw new UsageError(
          `The layout ${holder.constructor.name} defines ${name}, which is never called. Rename it to ${meant}.`,
        )
      }
    }
  }
  checked.add(layout.constructor)
}

export function asLayoutClass(value: unknown, place: string): LayoutClass {
  if (value === Layout || (typeof value === 'function' && value.prototype instanceof Layout))
    return value as LayoutClass
  throw new UsageError(`${place} must be a class that extends Layout from 'jifty-ts'.`)
}
