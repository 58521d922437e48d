// What a model's rules come to for one user, as far as they are filters.
import type { CurrentUser } from '../session/user.js'
import { suggest, UsageError } from '../support/errors.js'
import { and, type Condition } from './condition.js'
import { type FilterScope, parseFilter } from './filters.js'
import type { Table } from './table.js'

const WRITES = ['create', 'update', 'delete']

/** The access rule of a model that anyone may read and change. */
export function allowAll(): boolean {
  return true
}

/** Whether a function has a say in this right, on whole records. */
export function asksFunction({ options: { rights, currentUserCan = allowAll } }: Table, right: string): boolean {
  return rights?.[right] !== undefined || currentUserCan !== allowAll
}

export function checkRight({ name, options: { access, rights } }: Table, right: string): void {
  const named = Object.keys({ ...access, ...rights }).filter((own) => own !== 'write')
  const declared = [...new Set(['read', ...WRITES, ...named])]
  if (!declared.includes(right))
    throw new UsageError(`The model ${name} has no right "${right}". Declare it in access. ${suggest(right, declared)}`)
}

function ruleIn(access: Readonly<Record<string, unknown>>, right: string): { rule: unknown } | undefined {
  if (Object.hasOwn(access, right)) return { rule: access[right] }
  return WRITES.includes(right) && Object.hasOwn(access, 'write') ? { rule: access.write } : undefined
}

/** One user's filters, each worked out once. */
export class AccessRules implements FilterScope {
  readonly #known = new Map<string, Condition | undefined>()

  constructor(private readonly user: CurrentUser) {}

  /** What `access` allows. It leaves out triggers and functions, and superusers are not asked. */
  filterFor(table: Table, right: string): Condition {
    if (table.access.length === 0 || this.user.isSuperuser === true) return true
    const key = `${table.name} ${right}`
    if (!this.#known.has(key)) {
      this.#known.set(key, undefined)
      try {
        this.#known.set(key, this.#workOut(table, right))
      } finally {
        if (this.#known.get(key) === undefined) this.#known.delete(key)
      }
    }
    const condition = this.#known.get(key)
    if (condition !== undefined) return condition
    throw new UsageError(
      `The ${right} rule of ${table.name} at ${table.place} leads back to itself through { can }. Write the levels out with { is }, or use rightsFrom().`,
    )
  }

  /** Selects at least the records that the user may read. A trigger may let them see what `access` would not. */
  readable(table: Table): Condition {
    const { readScope } = table.options
    const scope = readScope && this.user.isSuperuser !== true ? this.parse(table, readScope.rows(this.user)) : true
    return and([scope, table.triggers.length > 0 || this.filterFor(table, 'read')])
  }

  /** Whether `readable` selects no others, and these columns can be read on all of them. */
  isExact(table: Table, columns: Iterable<string>): boolean {
    const { readScope } = table.options
    const hasTriggers = table.triggers.length > 0
    if (this.user.isSuperuser === true) return !hasTriggers
    const named = [...columns].filter((column) => column !== 'id')
    const isFreeToRead = (column: string): boolean => !table.columnRights.some((rights) => rights[column]?.read)
    if (!hasTriggers && !asksFunction(table, 'read') && named.every(isFreeToRead)) return true
    const isAllInSql = !hasTriggers || table.access.length === 0
    return readScope !== undefined && isAllInSql && named.every((column) => readScope.columns?.includes(column))
  }

  readonly recordsWith = (table: Table, right: string): Condition => {
    checkRight(table, right)
    const asks = this.user.isSuperuser !== true && (asksFunction(table, 'read') || asksFunction(table, right))
    if (asks || table.triggers.length > 0)
      throw new UsageError(
        `{ can: '${right}' } cannot go into SQL, as ${table.name} at ${table.place} has a rule that is a function. Give that model only access, or use rightsFrom().`,
      )
    return and([...new Set(['read', right])].map((needed) => this.filterFor(table, needed)))
  }

  parse(table: Table, filter: unknown, used?: Set<string>): Condition {
    return parseFilter(table, filter, { recordsWith: this.recordsWith, used })
  }

  /** The model's own `access` has to name a right. A mixin's can only narrow it. */
  #workOut(table: Table, right: string): Condition {
    const { access, rights } = table.options
    const isOwnRightByFunction = right !== 'read' && !WRITES.includes(right) && rights?.[right] !== undefined
    if (access && !ruleIn(access, right) && !isOwnRightByFunction) return false
    const named = table.access.map((part) => ruleIn(part, right))
    return and(named.map((own) => own === undefined || this.#read(table, right, own.rule)))
  }

  #read(table: Table, right: string, rule: unknown): Condition {
    const verdict = typeof rule === 'function' ? rule(this.user) : rule
    if (typeof verdict !== 'object' || verdict === null) return verdict === true
    const owner = `The ${right} rule of ${table.name} at ${table.place}`
    if (typeof verdict.then === 'function')
      throw new UsageError(`${owner} is async. Give a filter at once, and load what it needs in a user resolver.`)
    try {
      return this.parse(table, verdict)
    } catch (cause) {
      throw cause instanceof UsageError ? new UsageError(`${owner} cannot be used. ${cause.message}`, { cause }) : cause
    }
  }
}
