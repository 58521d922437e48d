// Models write their SQL as text, since building a statement with Kysely costs more than running most.
import { LRUCache } from 'lru-cache'
import type { Database } from '../db/database.js'
import type { Row } from '../db/engine.js'
import { UsageError } from '../support/errors.js'
import { type Condition, type Link, type Ordering, valuesOf } from './condition.js'
import type { SqlType } from './sql-type.js'
import { typeOf } from './storage.js'
import type { Table } from './table.js'

/** SQLite's limit, which is the lower one. */
const MOST_PARAMETERS = 32_766
/** A longer list is sent as one value. */
const LONGEST_SPELT_LIST = 20

/** SQLite limits how deep an expression may be, and a chain is as deep as it is long. */
function balanced(parts: readonly string[], op: string): string {
  if (parts.length <= 8) return `(${parts.join(` ${op} `)})`
  const half = parts.length >> 1
  return `(${balanced(parts.slice(0, half), op)} ${op} ${balanced(parts.slice(half), op)})`
}

/** Whether an index finds the few rows that meet it. */
function isSelective(table: Table, condition: Condition): boolean {
  if (typeof condition === 'boolean') return false
  if (condition.op === 'and') return condition.parts.some((part) => isSelective(table, part))
  if (condition.op === 'or') return condition.parts.every((part) => isSelective(table, part))
  if (condition.op === 'link') return isSelective(condition.table, condition.where)
  if (condition.op !== 'in' || typeof condition.values[0] === 'boolean') return false
  return condition.column === 'id' || table.indexes.some(({ columns }) => columns[0] === condition.column)
}

/** By a statement's text, its SQL and which value goes to each parameter. */
function finishedWith(placeholder: (position: number) => string): LRUCache<string, { sql: string; order: number[] }> {
  return new LRUCache({
    maxSize: 1_000_000,
    sizeCalculation: ({ sql }) => sql.length,
    memoMethod(text) {
      const order: number[] = []
      return { sql: text.replace(/\0(\d+)\0/g, (_, index) => placeholder(order.push(Number(index)))), order }
    },
  })
}

const FINISHED = { sqlite: finishedWith(() => '?'), postgres: finishedWith((position) => `$${position}`) }

/** One statement while it is being written. A piece of it may be used more than once, or not at all. */
export class Statement {
  readonly db: Database
  readonly #values: unknown[] = []
  #aliases = 0

  constructor({ home }: Table) {
    this.db = home.db
  }

  /** Every use of a table gets a name of its own, or a self-relation would compare a row with itself. */
  alias(): string {
    return `t${this.#aliases++}`
  }

  name(column: string): string {
    return `"${this.db.columnNames.stored(column)}"`
  }

  column(alias: string, column: string): string {
    return `${alias}.${this.name(column)}`
  }

  value(value: unknown, type?: SqlType): string {
    const place = `\0${this.#values.push(value) - 1}\0`
    return type && this.db.dialect === 'postgres' ? `cast(${place} as ${type})` : place
  }

  /** What text sorts by: its letters first, and then exactly what it is. */
  alphabetically(text: string): string[] {
    return [this.db.text.sortKey(text), this.db.text.byCodePoint(text)]
  }

  compare(left: string, op: Ordering, right: string, isAlphabetical: boolean): string {
    return isAlphabetical
      ? `(${this.alphabetically(left)}) ${op} (${this.alphabetically(right)})`
      : `${left} ${op} ${right}`
  }

  /** It may be null in place of false. `isForFew` says that it will be asked of a few known rows. */
  where(table: Table, alias: string, condition: Condition, isForFew = valuesOf(condition, 'id') !== undefined): string {
    if (typeof condition === 'boolean') return condition ? '1 = 1' : '1 = 0'
    if ('parts' in condition)
      return balanced(
        condition.parts.map((part) => this.where(table, alias, part, isForFew)),
        condition.op,
      )
    if (condition.op === 'not') return this.#negation(table, alias, condition.part, isForFew)
    const column = this.column(alias, condition.column)
    switch (condition.op) {
      case 'link':
        return this.#link(column, condition, isForFew)
      case 'in':
        return this.#list(column, condition.values)
      case 'contains':
        return this.#contains(column, condition.value, table.column(condition.column).options.multiple)
      case 'blank':
      case 'unknown':
        return `${column} is null`
      default: {
        const value = this.value(condition.value, typeOf(table, condition.column))
        return this.compare(column, condition.op, value, table.sortsAlphabetically(condition.column))
      }
    }
  }

  finish(text: string): [sql: string, parameters: unknown[]] {
    const { sql, order } = FINISHED[this.db.dialect].memo(text)
    if (order.length <= MOST_PARAMETERS) return [sql, order.map((index) => this.#values[index])]
    throw new UsageError(
      `A query has more than ${MOST_PARAMETERS} separate values. Use { in: [ … ] }, which takes any number.`,
    )
  }

  async run(text: string, locks = false): Promise<Row[]> {
    const [sql, parameters] = this.finish(text)
    return (await this.db.execute(sql, parameters, locks ? 'locks' : 'reads')).rows
  }

  /** A blank meets no comparison, so it meets the negation of each. */
  #negation(table: Table, alias: string, part: Condition, isForFew: boolean): string {
    const op = typeof part === 'boolean' ? undefined : part.op
    const positive = this.where(table, alias, part, isForFew || op === 'link')
    return op === 'link' || op === 'blank' ? `not (${positive})` : `(${positive}) is not true`
  }

  /** SQLite does just as it is told: it works out a list once, and an `exists` for each row. */
  #link(column: string, { table, key, where }: Link, isForFew: boolean): string {
    const alias = this.alias()
    const from = `from "${table.tableName}" ${alias} where`
    if (!isForFew && isSelective(table, where))
      return `${column} in (select ${this.column(alias, key)} ${from} ${this.where(table, alias, where, false)})`
    return `exists (select 1 ${from} ${this.column(alias, key)} = ${column} and ${this.where(table, alias, where, true)})`
  }

  #list(column: string, values: readonly unknown[]): string {
    if (values.length === 1) return `${column} = ${this.value(values[0])}`
    if (values.length <= LONGEST_SPELT_LIST) return `${column} in (${values.map((value) => this.value(value))})`
    if (this.db.dialect === 'postgres') return `${column} = any(${this.value(values)})`
    return `${column} in (select value from json_each(${this.value(JSON.stringify(values))}))`
  }

  #contains(column: string, text: string, isList = false): string {
    const { position, foldCase: fold } = this.db.text
    const stored = `coalesce(${column}, '')`
    if (isList) return `${position}(${stored}, ${this.value(JSON.stringify(text), 'text')}) > 0`
    return `${position}(${fold(stored)}, ${fold(this.value(text, 'text'))}) > 0`
  }
}
