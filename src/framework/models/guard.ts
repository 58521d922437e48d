import type { Fields } from '../fields/field.js'
import type { CurrentUser } from '../session/user.js'
import { type Awaitable, allOf, andThen } from '../support/awaitable.js'
import { isNoted, reportStep } from '../support/trace.js'
import { AccessRules, allowAll, asksFunction, checkRight } from './access-rules.js'
import { batched } from './batch.js'
import { and, columnsIn, isIn, judge } from './condition.js'
import type { Question } from './declaration.js'
import { wouldMeet } from './proposals.js'
import type { Right, Row } from './record.js'
import { asId, fetchByIds, flagFor } from './rows.js'
import type { Table } from './table.js'
import { watchRows } from './watches.js'

const MOST_DELEGATIONS = 50
const MOST_ANSWERS = 10_000

export type Asked = Question<Fields> & { table: Table }
type Values = Record<string, unknown>

const isTrue = (verdict: unknown): boolean => verdict === true
const areAllTrue = (verdicts: readonly unknown[]): boolean => verdicts.every(isTrue)

/**
 * What is left out becomes null, as it will be stored. Left undefined, it would equal whatever the user lacks, and
 * `record.author === user.id` would let in every anonymous visitor.
 */
function asProposed({ columns }: Table, values: Record<string, unknown>, user: CurrentUser): Record<string, unknown> {
  const blanks = [...Object.keys(columns), ...(user.id === undefined ? ['id'] : [])].filter(
    (name) => values[name] === undefined,
  )
  return { ...values, ...Object.fromEntries(blanks.map((name) => [name, null])) }
}

/** Tells whoever observes which part of a model's rules has said no. */
function heard(
  verdict: Awaitable<boolean>,
  part: string,
  right: string,
  { table, column, record }: Asked,
): Awaitable<boolean> {
  if (!isNoted()) return verdict
  return andThen(verdict, (isAllowed) => {
    const name = `${table.name}: ${part} refused to ${right} ${column === undefined ? 'a record' : `the column ${column}`}`
    const kind = right === 'read' && column !== undefined ? 'hidden' : 'refusal'
    if (!isAllowed) reportStep(() => ({ kind, name, place: table.place, values: record.id }))
    return isAllowed
  })
}

/** Answers access questions for one user, during one read or write. */
export class Guard {
  readonly rules: AccessRules
  /** What `access` has said of each record, by right. */
  #verdicts: WeakMap<object, Record<string, Awaitable<boolean>>> | undefined
  #answers: Map<string, Promise<boolean>> | undefined
  #deeper: Guard | undefined

  constructor(
    readonly user: CurrentUser,
    private readonly depth = 0,
  ) {
    this.rules = new AccessRules(user)
  }

  allows(table: Table, right: string, record: Values, column?: string, value?: unknown): Awaitable<boolean> {
    const question = this.#question(
      table,
      right === 'create' ? asProposed(table, record, this.user) : record,
      column,
      value,
    )
    return andThen(this.#askTriggers(right, question), (verdict) => {
      if (verdict === 'deny') return heard(false, 'a beforeAccess trigger', right, question)
      if (this.user.isSuperuser === true) return true
      const passes =
        verdict === 'allow' ||
        andThen(
          heard(this.#askAccess(table, right, record), 'access', right, question),
          (meets) => meets && heard(this.#askFunction(right, question), 'its function', right, question),
        )
      return andThen(passes, (mayGoOn) => mayGoOn && this.#askColumnRights(right, question))
    })
  }

  /** Whether a record that may be updated still meets the rule with these changes. */
  async allowsResult(table: Table, previous: Row, changes: Values): Promise<boolean> {
    const rule = this.rules.filterFor(table, 'update')
    if (!columnsIn(rule).some((column) => column in changes)) return true
    const question = this.#question(table, previous)
    if ((await this.#askTriggers('update', question)) === 'allow') return true
    return heard(
      wouldMeet(table, rule, { ...previous, ...changes }),
      'access, for the record as it would be,',
      'update',
      question,
    )
  }

  /** Has `access` judge a proposed record by other values than it holds. */
  judgeAs(table: Table, record: Values, values: Values): Awaitable<void> {
    return andThen(wouldMeet(table, this.rules.filterFor(table, 'create'), values), (verdict) =>
      this.#note(record, 'create', verdict),
    )
  }

  /** Stored records, loaded in one query along with what `access` says of these rights. */
  async load(table: Table, ids: readonly number[], rights: readonly string[]): Promise<Map<number, Row>> {
    const asked = [...new Set(rights)].filter((right) => typeof this.rules.filterFor(table, right) !== 'boolean')
    const rules = asked.map((right) => this.rules.filterFor(table, right))
    for (const rule of rules) watchRows(table, and([isIn('id', ids), rule]), [])
    const rows = await fetchByIds(
      table,
      ids,
      rules.map((rule) => flagFor(table, rule)),
    )
    for (const row of rows.values())
      for (const [index, right] of asked.entries()) this.#note(row, right, row[`_${index}`] === 1)
    return rows
  }

  /** Gives the function that shows a row as this user may see it, or not at all. `areFiltered` by `rules.readable`. */
  viewer(table: Table, columns: readonly string[], areFiltered = false): (row: Row) => Awaitable<Row | undefined> {
    const pick = (row: Row, hidden?: readonly string[]): Row => {
      const record: Row = { id: row.id }
      for (let index = 0; index < columns.length; index++) {
        const column = columns[index] as string
        if (hidden === undefined || !hidden.includes(column)) record[column] = row[column]
      }
      return record
    }
    const isSuperuser = this.user.isSuperuser === true
    const hasTriggers = table.triggers.length > 0
    const asksOfEach = hasTriggers || (!isSuperuser && asksFunction(table, 'read'))
    const meetsAccess = (areFiltered && !hasTriggers) || this.rules.filterFor(table, 'read') === true
    const hasRights = (column: string): boolean =>
      !isSuperuser && table.columnRights.some((rights) => rights[column]?.read)
    const doubtful = asksOfEach ? columns : columns.filter(hasRights)
    if (meetsAccess && !asksOfEach && doubtful.length === 0) return (row) => pick(row)

    // Where only `access` speaks for the record, a column has no more to pass than its own rights.
    const mayRead = (row: Row, column: string): Awaitable<boolean> =>
      asksOfEach
        ? this.allows(table, 'read', row, column)
        : this.#askColumnRights('read', this.#question(table, row, column))
    const show = (row: Row): Awaitable<Row> =>
      andThen(allOf(doubtful.map((column) => mayRead(row, column))), (verdicts) =>
        pick(row, areAllTrue(verdicts) ? undefined : doubtful.filter((_, index) => !verdicts[index])),
      )
    if (meetsAccess && !asksOfEach) return show
    return (row) => {
      if (meetsAccess && table.access.length > 0) this.#note(row, 'read', true)
      return andThen(this.allows(table, 'read', row), (isReadable) => (isReadable ? show(row) : undefined))
    }
  }

  #question(table: Table, record: Values, column?: string, value?: unknown): Asked {
    return { table, record, column, value, can: (right, model, id) => this.#allowsOn(table, right, model, id) }
  }

  #note(record: object, right: string, verdict: Awaitable<boolean>): void {
    this.#verdicts ??= new WeakMap()
    this.#verdicts.set(record, { ...this.#verdicts.get(record), [right]: verdict })
  }

  #askTriggers(right: string, question: Asked): Awaitable<'allow' | 'deny' | undefined> {
    const { triggers } = question.table
    if (triggers.length === 0) return undefined
    return andThen(allOf(triggers.map((trigger) => trigger(this.user, right as Right, question))), (verdicts) =>
      (['deny', 'allow'] as const).find((verdict) => verdicts.includes(verdict)),
    )
  }

  #askAccess(table: Table, right: string, record: Values): Awaitable<boolean> {
    const rule = this.rules.filterFor(table, right)
    if (typeof rule === 'boolean') return rule
    const known = this.#verdicts?.get(record)?.[right]
    if (known !== undefined) return known
    const id = record.id as number
    const askDatabase = async (): Promise<boolean> => {
      const row = await batched(table, this, right, id, (ids) => this.load(table, ids, [right]))
      return row?._0 === 1
    }
    const verdict = right === 'create' ? wouldMeet(table, rule, record) : (judge(rule, record) ?? askDatabase())
    this.#note(record, right, verdict)
    return verdict
  }

  #askFunction(right: string, question: Asked): Awaitable<boolean> {
    const { rights, currentUserCan = allowAll } = question.table.options
    const override = rights?.[right]
    const verdict = override ? override(this.user, question) : currentUserCan(this.user, right as Right, question)
    return verdict === true || andThen(verdict, isTrue)
  }

  #askColumnRights(right: string, question: Asked): Awaitable<boolean> {
    const { table, column } = question
    if (column === undefined || table.columnRights.length === 0) return true
    const verdicts: Array<Awaitable<unknown>> = []
    for (const rights of table.columnRights) {
      const permit = rights[column]?.[right === 'read' ? 'read' : 'write']
      if (permit) verdicts.push(permit(this.user, question))
    }
    return heard(andThen(allOf(verdicts), areAllTrue), 'columnRights', right, question)
  }

  async #allowsOn({ home }: Table, right: string, model: string | { name: string }, given: unknown): Promise<boolean> {
    const id = asId(given)
    // Records that take their rights from each other in a circle give none.
    if (id === undefined || this.depth >= MOST_DELEGATIONS) return false
    const table = home.find(typeof model === 'string' ? model : model.name)
    checkRight(table, right)
    const key = `${right} ${table.name} ${id}`
    // A scan of any length must not remember all that it has asked.
    if (this.#answers === undefined || this.#answers.size > MOST_ANSWERS) this.#answers = new Map()
    this.#deeper ??= new Guard(this.user, this.depth + 1)
    const deeper = this.#deeper
    if (!this.#answers.has(key)) {
      const loading = batched(table, deeper, right, id, (ids) => deeper.load(table, ids, [right]))
      this.#answers.set(
        key,
        loading.then((row) => row !== undefined && deeper.allows(table, right, row)),
      )
    }
    return this.#answers.get(key) as Promise<boolean>
  }
}
