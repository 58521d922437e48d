// The statements that write, and what their errors mean.

import { sql } from 'kysely'
import { errorCode } from '../db/engine.js'
import { ValidationError } from '../fields/check.js'
import { nounOf } from '../fields/field.js'
import { spellingsOf } from '../fields/text.js'
import { HttpError } from '../support/errors.js'
import { phrase } from '../support/phrase.js'
import { isIn } from './condition.js'
import { hashPassword } from './passwords.js'
import type { Row } from './record.js'
import { decodeRows, fetchRows } from './rows.js'
import { Statement } from './statement.js'
import { indexName, toStored } from './storage.js'
import type { Index, Table } from './table.js'

type Values = Record<string, unknown>

export const TAKEN = /* t */ 'This is already taken.'

/** The last column of the unique index that an error is about. PostgreSQL may know the index under an older name. */
function duplicatedColumn(table: Table, error: unknown): string | undefined {
  const { message, detail, constraint, table: where } = Object(error)
  const inPostgres =
    errorCode(error) === '23505' && where === table.tableName
      ? /\((.+?)\)=\(/.exec(detail)?.[1]?.replaceAll('"', '')
      : undefined
  const isBroken = (index: Index): boolean =>
    constraint === indexName(table, index) ||
    message === `UNIQUE constraint failed: index '${indexName(table, index)}'` ||
    inPostgres === index.columns.join(', ') ||
    message === `UNIQUE constraint failed: ${index.columns.map((column) => `${table.tableName}.${column}`).join(', ')}`
  return table.indexes.find((index) => index.unique && isBroken(index))?.columns.at(-1)
}

/** PostgreSQL cannot index more than about 2,700 bytes, after compressing them. */
function overlongColumn(table: Table, error: unknown, stored: Values): string | undefined {
  const sizeOf = (column: string): number => Buffer.byteLength(String(stored[column] ?? ''))
  const indexed = errorCode(error) === '54000' ? table.indexes.flatMap(({ columns }) => columns) : []
  return indexed.filter((column) => column in stored).sort((a, b) => sizeOf(b) - sizeOf(a))[0]
}

/** The database is the judge of uniqueness, so a race gives the same field error as a plain duplicate. */
async function run(
  table: Table,
  write: (statement: Statement) => string,
  stored: Values = {},
): Promise<Row | undefined> {
  const statement = new Statement(table)
  const [text, parameters] = statement.finish(
    `${write(statement)} returning ${table.selected.map((column) => statement.name(column))}`,
  )
  try {
    return decodeRows(table, (await table.home.db.execute(text, parameters, 'writes')).rows)[0]
  } catch (error) {
    if (errorCode(error) === '23503' || (error as Error).message.includes('FOREIGN KEY constraint'))
      throw new HttpError(
        409,
        phrase('This {noun} is tied to other records, so that cannot be done.', { noun: nounOf(table.name) }),
      )
    const [duplicated, overlong] = [duplicatedColumn(table, error), overlongColumn(table, error, stored)]
    if (overlong) throw new ValidationError({ [overlong]: 'This is too long to be stored. Shorten it.' })
    throw duplicated ? new ValidationError({ [duplicated]: TAKEN }) : error
  }
}

async function asStored(table: Table, values: Values): Promise<Values> {
  const stored: Values = {}
  for (const [column, value] of Object.entries(values)) {
    const field = table.column(column)
    stored[column] =
      field.kind === 'password' && value != null ? await hashPassword(value as string) : toStored(field, value)
  }
  return stored
}

/** An index takes the two spellings of an international address for two addresses. */
async function checkOtherSpellings(table: Table, values: Values, id?: number): Promise<void> {
  const { kysely, dialect } = table.home.db
  for (const [column, value] of Object.entries(values)) {
    const { kind, options } = table.column(column)
    const spellings = kind === 'email' && options.unique && typeof value === 'string' ? spellingsOf(value) : []
    if (spellings.length === 0) continue
    if (dialect === 'postgres') await sql`select pg_advisory_xact_lock(hashtext(${spellings[0]}))`.execute(kysely)
    const holders = await fetchRows(table, isIn(column, spellings), { locks: true })
    if (holders.some((holder) => holder.id !== id)) throw new ValidationError({ [column]: TAKEN })
  }
}

export async function insertRow(table: Table, values: Values): Promise<Row> {
  const { kysely, dialect } = table.home.db
  const stored = { ...table.blanks, ...(await asStored(table, values)) }
  await checkOtherSpellings(table, values)
  const columns = Object.keys(stored)
  const insert = (statement: Statement): string => {
    const [names, values] = [
      columns.map((column) => statement.name(column)),
      columns.map((column) => statement.value(stored[column])),
    ]
    return `insert into "${table.tableName}" ${columns.length > 0 ? `(${names}) values (${values})` : 'default values'}`
  }
  if (dialect === 'sqlite') return (await run(table, insert, stored)) as Row
  const row = await run(table, (statement) => `${insert(statement)} on conflict (id) do nothing`, stored)
  if (row) return row
  // Rows that were imported with their ids have left the counter behind.
  const counter = sql`pg_get_serial_sequence(quote_ident(${table.tableName}), 'id')`
  await sql`select setval(${counter}, greatest(max(id), nextval(${counter}))) from ${sql.id(table.tableName)}`.execute(
    kysely,
  )
  return (await run(table, insert, stored)) as Row
}

export async function updateRow(table: Table, id: number, changes: Values): Promise<Row> {
  const stored = await asStored(table, changes)
  await checkOtherSpellings(table, changes, id)
  const update = (statement: Statement): string => {
    const sets = Object.keys(stored).map((column) => `${statement.name(column)} = ${statement.value(stored[column])}`)
    return `update "${table.tableName}" set ${sets.join(', ')} where id = ${statement.value(id)}`
  }
  return (await run(table, update, stored)) as Row
}

export async function deleteRow(table: Table, id: number): Promise<void> {
  await run(table, (statement) => `delete from "${table.tableName}" where id = ${statement.value(id)}`)
}
