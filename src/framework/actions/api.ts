import type { Fields } from '../fields/field.js'
import { warnOnce } from '../html/source-place.js'
import { suggest, UsageError } from '../support/errors.js'
import { Action, type Named, nameOf } from './action.js'

type Polarity = 'allow' | 'deny' | 'hide' | 'show'
type Selector = Named | RegExp

/** Which actions this request may run and see. The last rule that matches wins. */
export interface Api {
  /** Also shows them. */
  allow(...actions: Selector[]): void
  deny(...actions: Selector[]): void
  /** Also denies them. */
  hide(...actions: Selector[]): void
  show(...actions: Selector[]): void
  restrict(polarity: Polarity, ...actions: Selector[]): void
  /** Goes back to the request's defaults. */
  reset(): void
  /** The action's registered name. Throws if there is no such action. */
  qualify(action: Named): string
  /** The fields that the registered action declares. */
  fieldsOf(action: Named): Fields
  isAllowed(action: Named): boolean
  isVisible(action: Named): boolean
  /** The rules that apply to an action, in order. */
  explain(action: Named): string
  /** The names of the allowed actions. */
  actions(): string[]
  visibleActions(): string[]
  allActions(): string[]
}

interface Restriction {
  polarity: Polarity
  selector: string | RegExp
}

const SAFE_ON_GET = ['Redirect', 'Autocomplete', 'AboutMe']

/** A pattern that matches names which nobody has cannot have been meant to open any one action to GET. */
function isCatchAll(selector: string | RegExp): boolean {
  return selector instanceof RegExp && ['Qzxvkj', 'Wbyfgh'].every((nonsense) => nonsense.search(selector) >= 0)
}

/** Actions are found by name, so the original would run in silence, without the extension's `authorize`. */
function warnIfPassedOver(given: Named, registered: Action): void {
  if (given instanceof Action && given.originals.includes(registered))
    warnOnce(
      given.place,
      `This extension of ${given.name} has no effect, and the original runs. Export it from a file in src/actions/.`,
    )
}

export class ApiRules implements Api {
  #restrictions: Restriction[] = []

  constructor(
    private readonly registry: ReadonlyMap<string, Action>,
    private readonly isSafeMethod: () => boolean,
  ) {}

  find(action: Named): Action {
    const found = this.registry.get(nameOf(action))
    if (found && found !== action) warnIfPassedOver(action, found)
    if (found) return found
    const remedy =
      typeof action === 'string' ? suggest(action, this.allActions()) : 'Export it from a file in src/actions/.'
    throw new UsageError(`There is no action ${nameOf(action)}. ${remedy}`)
  }

  allow(...actions: Selector[]): void {
    this.restrict('allow', ...actions)
  }

  deny(...actions: Selector[]): void {
    this.restrict('deny', ...actions)
  }

  hide(...actions: Selector[]): void {
    this.restrict('hide', ...actions)
  }

  show(...actions: Selector[]): void {
    this.restrict('show', ...actions)
  }

  restrict(polarity: Polarity, ...actions: Selector[]): void {
    if (!['allow', 'deny', 'hide', 'show'].includes(polarity))
      throw new UsageError(`restrict() takes allow, deny, hide or show, not "${polarity}".`)
    for (const given of actions)
      this.#restrictions.push({ polarity, selector: given instanceof RegExp ? given : this.qualify(given) })
  }

  reset(): void {
    this.#restrictions = []
  }

  qualify(action: Named): string {
    return this.find(action).name
  }

  fieldsOf(action: Named): Fields {
    return this.find(action).fields
  }

  isAllowed(action: Named): boolean {
    const name = nameOf(action)
    const rules = this.#applying(name).filter(({ polarity }) => polarity !== 'show')
    if (!this.registry.has(name) || (rules.at(-1)?.polarity ?? 'allow') !== 'allow') return false
    return this.#allowsByDefault(name) || rules.findLast(({ selector }) => !isCatchAll(selector))?.polarity === 'allow'
  }

  isVisible(action: Named): boolean {
    const name = nameOf(action)
    return (
      this.registry.has(name) &&
      this.#applying(name).findLast(({ polarity }) => polarity !== 'deny')?.polarity !== 'hide'
    )
  }

  explain(action: Named): string {
    const name = this.qualify(action)
    return [
      `${name} is ${this.isAllowed(name) ? 'allowed' : 'denied'} and ${this.isVisible(name) ? 'visible' : 'hidden'}:`,
      this.#allowsByDefault(name) ? 'allow by default' : 'deny by default, on GET and HEAD',
      ...this.#applying(name).map(
        ({ polarity, selector }) =>
          `${polarity} ${selector}${polarity === 'allow' && isCatchAll(selector) ? ', which does not open GET' : ''}`,
      ),
    ].join('\n  ')
  }

  actions(): string[] {
    return this.allActions().filter((name) => this.isAllowed(name))
  }

  visibleActions(): string[] {
    return this.allActions().filter((name) => this.isVisible(name))
  }

  allActions(): string[] {
    return [...this.registry.keys()].sort()
  }

  #allowsByDefault(name: string): boolean {
    return !this.isSafeMethod() || SAFE_ON_GET.includes(name)
  }

  #applying(name: string): Restriction[] {
    return this.#restrictions.filter(({ selector }) =>
      typeof selector === 'string' ? selector === name : name.search(selector) >= 0,
    )
  }
}
