import type { Fields } from '../fields/field.js'
import type { CurrentUser } from '../session/user.js'
import type { Awaitable } from '../support/awaitable.js'
import { allOf, andThen } from '../support/awaitable.js'
import { UsageError } from '../support/errors.js'
import type { Question } from './declaration.js'
import type { Right, Row } from './record.js'
import { fetchByIds } from './rows.js'
import type { Table } from './table.js'

const MOST_DELEGATIONS = 50

/** The access rule of a model that anyone may read and change. */
export function allowAll(): boolean {
  return true
}

/** An access rule that asks the record in a reference column: reading needs `read` there, and all else `update`. */
export function rightsFrom<Column extends string>(
  column: Column,
): (
  user: CurrentUser,
  right: Right,
  question: { record: { [K in Column]?: number | null }; column?: string; value?: unknown },
) => Promise<boolean> {
  return (_user, right, asked) => {
    const { table, record, can, ...write } = asked as unknown as Asked
    const { model } = table.column(column).options
    if (model === undefined)
      throw new UsageError(`rightsFrom('${column}') in the model ${table.name} needs a field.reference() column.`)
    // Moving a record needs the right on where it goes, as well as on where it is.
    const id = right !== 'read' && write.column === column ? write.value : record[column]
    return can(right === 'read' ? 'read' : 'update', model, id as number)
  }
}

type Asked = Question<Fields> & { table: Table }

const isTrue = (verdict: unknown): boolean => verdict === true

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

/** Answers access questions for one user, during one read or write. */
export class Guard {
  #answers: Map<string, Promise<boolean>> | undefined
  #batches: Map<Table, { ids: Set<number>; rows: Promise<Map<number, Row>> }> | undefined
  #deeper: Guard | undefined

  constructor(
    readonly user: CurrentUser,
    private readonly depth = 0,
  ) {}

  /** Whether every record and column can be read, so that no rule needs asking. */
  readsAll({ triggers, columnRights, options }: Table): boolean {
    if (triggers.length > 0) return false
    return (
      this.user.isSuperuser === true ||
      (options.currentUserCan === allowAll && !options.rights?.read && columnRights.length === 0)
    )
  }

  allows(
    table: Table,
    right: Right,
    record: Record<string, unknown>,
    column?: string,
    value?: unknown,
  ): Awaitable<boolean> {
    const question: Asked = {
      table,
      record: right === 'create' ? asProposed(table, record, this.user) : record,
      column,
      value,
      can: (other, model, id) => this.#allowsOn(table, other, model, id),
    }
    if (table.triggers.length === 0) return this.#askRules(right, question)
    return andThen(allOf(table.triggers.map((trigger) => trigger(this.user, right, question))), (verdicts) =>
      verdicts.includes('deny')
        ? false
        : verdicts.includes('allow')
          ? this.#askColumnRights(right, question)
          : this.#askRules(right, question),
    )
  }

  /** The record as this user may see it, or nothing. */
  view(table: Table, row: Row, columns: readonly string[]): Awaitable<Row | undefined> {
    const pick = (verdicts?: boolean[]): Row => {
      const record: Row = { id: row.id }
      for (let index = 0; index < columns.length; index++) {
        const column = columns[index] as string
        if (verdicts === undefined || verdicts[index]) record[column] = row[column]
      }
      return record
    }
    if (this.readsAll(table)) return pick()
    return andThen(this.allows(table, 'read', row), (mayRead) =>
      mayRead ? andThen(allOf(columns.map((column) => this.allows(table, 'read', row, column))), pick) : undefined,
    )
  }

  #askRules(right: Right, question: Asked): Awaitable<boolean> {
    if (this.user.isSuperuser === true) return true
    const { rights, currentUserCan } = question.table.options
    const override = rights?.[right]
    const verdict = override ? override(this.user, question) : currentUserCan(this.user, right, question)
    if (verdict === true) return this.#askColumnRights(right, question)
    return andThen(verdict, (settled) => settled === true && this.#askColumnRights(right, question))
  }

  #askColumnRights(right: Right, question: Asked): Awaitable<boolean> {
    const { table, column } = question
    if (column === undefined || table.columnRights.length === 0 || this.user.isSuperuser === true) return true
    const permits = table.columnRights.flatMap((rights) => rights[column]?.[right === 'read' ? 'read' : 'write'] ?? [])
    return andThen(allOf(permits.map((permit) => permit(this.user, question))), (verdicts) => verdicts.every(isTrue))
  }

  async #allowsOn(
    { home }: Table,
    right: Right,
    model: string | { name: string },
    id: number | null | undefined,
  ): Promise<boolean> {
    // Records that take their rights from each other in a circle give none.
    if (id == null || this.depth >= MOST_DELEGATIONS) return false
    const table = home.find(typeof model === 'string' ? model : model.name)
    const key = `${right} ${table.name} ${id}`
    this.#answers ??= new Map()
    this.#deeper ??= new Guard(this.user, this.depth + 1)
    const deeper = this.#deeper
    if (!this.#answers.has(key))
      this.#answers.set(
        key,
        this.#load(table, id).then((row) => row !== undefined && deeper.allows(table, right, row)),
      )
    return this.#answers.get(key) as Promise<boolean>
  }

  /** Gathers the ids that are asked for together into one query. */
  async #load(table: Table, id: number): Promise<Row | undefined> {
    this.#batches ??= new Map()
    let batch = this.#batches.get(table)
    if (batch === undefined) {
      const ids = new Set<number>()
      const rows = new Promise(setImmediate).then(async () => {
        this.#batches?.delete(table)
        return new Map((await fetchByIds(table, 'id', [...ids])).map((row) => [row.id, row]))
      })
      batch = { ids, rows }
      this.#batches.set(table, batch)
    }
    batch.ids.add(id)
    return (await batch.rows).get(id)
  }
}
