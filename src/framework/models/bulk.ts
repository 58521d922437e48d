// Writes to many records. Each goes through the rules and the hooks, and all are kept or none.

import { checkFields, ValidationError } from '../fields/check.js'
import { NEUTRAL } from '../fields/field.js'
import type { CurrentUser } from '../session/user.js'
import { UsageError } from '../support/errors.js'
import { applyIncrements } from './concurrency.js'
import { isIn } from './condition.js'
import { Guard } from './guard.js'
import { EVERYTHING, Query, type QuerySpec } from './query.js'
import type { Row } from './record.js'
import { hasManyOf } from './relations.js'
import { asId, fetchRows, lockRow } from './rows.js'
import { TAKEN } from './store.js'
import type { Table } from './table.js'
import { missingRecord, Write } from './writes.js'

type Values = Record<string, unknown>

const read = (table: Table, user: CurrentUser, spec: Partial<QuerySpec>): Promise<Query> =>
  Query.plan(new Guard(user), table, { ...EVERYTHING, ...spec })

export function createAll(table: Table, user: CurrentUser, list: Iterable<Values>): Promise<Row[]> {
  return table.home.db.transaction(async () => {
    const records: Row[] = []
    for (const values of list) {
      const creating = new Write(table, user).create(values)
      records.push(
        await creating.catch((error) => {
          if (error instanceof ValidationError) error.message = `Record ${records.length + 1}: ${error.message}`
          throw error
        }),
      )
    }
    return records
  })
}

/** The records are picked and locked first, so that no write changes which the others are. Returns their number. */
export function writeAll(
  table: Table,
  user: CurrentUser,
  spec: QuerySpec,
  write: (one: Write, id: number) => Promise<unknown>,
): Promise<number> {
  return table.home.db.transaction(async () => {
    const ids: number[] = []
    for await (const batch of (await read(table, user, { ...spec, locks: true, counts: {} })).stream())
      for (const { record } of batch) ids.push(record.id)
    for (const id of ids) {
      await write(new Write(table, user), id).catch(async (error) => {
        // A cascade or a hook may have deleted it already.
        if (error.status !== 404 || (await fetchRows(table, isIn('id', [id]))).length > 0) throw error
      })
    }
    return ids.length
  })
}

export async function upsert(table: Table, user: CurrentUser, key: Values, values: Values): Promise<Row> {
  const names = Object.keys(key)
  const isKey = ({ columns, unique }: Table['indexes'][number]): boolean =>
    unique && columns.length === names.length && columns.every((column) => names.includes(column))
  const index = table.indexes.find(isKey)
  if (!index)
    throw new UsageError(`upsert() on ${table.name} needs a unique index on just ${names.join(' and ') || 'its key'}.`)
  const fields = Object.fromEntries(names.map((name) => [name, table.column(name)]))
  const { values: stored, errors } = await checkFields(fields, key, NEUTRAL, { user, models: table.home })
  for (const name of names) if (stored[name] == null && !index.blanksAreEqual) errors[name] ??= 'Fill in this field.'
  if (Object.keys(errors).length > 0) throw new ValidationError(errors)

  const filter = Object.fromEntries(names.map((name) => [name, stored[name] ?? null]))
  const update = async (): Promise<Row | undefined> => {
    const [found] = await (
      await read(table, user, { filters: [filter], locks: true, includesPrivate: user.isSuperuser === true })
    ).records()
    return found && new Write(table, user).update(found.id, values)
  }
  const create = (): Promise<Row> =>
    new Write(table, user).create({ ...applyIncrements(table, {}, values), ...key }).catch(async (error) => {
      // Someone else may have created it since the lookup.
      const isTaken = error instanceof ValidationError && names.some((name) => error.fieldErrors[name] === TAKEN)
      return (isTaken && (await update())) || Promise.reject(error)
    })
  return table.home.db.transaction(async () => (await update()) ?? create())
}

/** Links that the user cannot see, or whose other end they cannot, stay as they are. */
export function setLinks(
  table: Table,
  user: CurrentUser,
  given: unknown,
  name: string,
  targets: Iterable<unknown>,
): Promise<void> {
  const { table: links, key, to } = hasManyOf(table, name, 'setLinks')
  if (to === undefined)
    throw new UsageError(
      `setLinks() needs ${table.name}.${name} to go through links: hasMany(${links.name}, '${key}', { to: … }).`,
    )
  return table.home.db.transaction(async () => {
    // The lock keeps two calls from mixing their lists.
    const id = (await lockRow(table, asId(given)))?.id
    if ((await (await read(table, user, { filters: [{ id }] })).total()) === 0) throw missingRecord(table)
    const wanted = new Set([...targets].map((target) => asId(target) ?? target))
    const present = await (await read(links, user, { filters: [{ [key]: id, [to]: { is: {} } }] })).records()
    const linked = new Set(present.map((link) => link[to]))
    for (const target of wanted)
      if (!linked.has(target)) await new Write(links, user).create({ [key]: id, [to]: target })
    for (const link of present) if (!wanted.has(link[to])) await new Write(links, user).delete(link.id)
  })
}
