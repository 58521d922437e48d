import type { Readable } from 'node:stream'
import type { Attachment } from '../fields/attachment.js'
import { defaultOf } from '../fields/check.js'
import type { CurrentUser } from '../session/user.js'
import { UsageError } from '../support/errors.js'
import { AccessRules, checkRight } from './access-rules.js'
import { batched } from './batch.js'
import { createAll, setLinks, upsert } from './bulk.js'
import { columnsIn } from './condition.js'
import { findFile } from './find-file.js'
import { Guard } from './guard.js'
import { matchesHash } from './passwords.js'
import type { Row } from './record.js'
import { asId } from './rows.js'
import type { Table } from './table.js'
import { TableCollection } from './table-collection.js'
import { hiddenReferences, Write, withBlanks } from './writes.js'

type Values = Record<string, unknown>

/** What stands behind `Access`, which says what each method does. */
export class TableAccess extends TableCollection {
  readonly #table: Table
  readonly #user: CurrentUser

  constructor(table: Table, user: CurrentUser) {
    if (typeof user !== 'object' || user === null || 'req' in user)
      throw new UsageError(`${table.name}.as() needs a user: ctx.user, anonymous or superuser.`)
    super(table, user)
    this.#table = table
    this.#user = user
  }

  create(values: Values): Promise<Row> {
    return new Write(this.#table, this.#user).create(values)
  }

  createAll(list: Iterable<Values>): Promise<Row[]> {
    return createAll(this.#table, this.#user, list)
  }

  update(id: unknown, changes: Values): Promise<Row> {
    return new Write(this.#table, this.#user).update(id, changes)
  }

  upsert(key: Values, values: Values = {}): Promise<Row> {
    return upsert(this.#table, this.#user, key, values)
  }

  delete(id: unknown): Promise<void> {
    return new Write(this.#table, this.#user).delete(id)
  }

  async setLinks(id: unknown, name: string, targets: Iterable<unknown>): Promise<void> {
    return setLinks(this.#table, this.#user, id, name, targets)
  }

  async can(right: string, subject: unknown = {}, column?: string): Promise<boolean | boolean[]> {
    checkRight(this.#table, right)
    const ask = (one: unknown): Promise<boolean> =>
      right === 'create' ? this.#canCreate(Object(one), column) : this.#canOnStored(right, one, column)
    return Array.isArray(subject) ? Promise.all(subject.map(ask)) : ask(subject)
  }

  async openFile({ url }: Attachment): Promise<Readable> {
    const { home } = this.#table
    return home.attachments.open((await findFile(home, this.#user, url)).file.key)
  }

  staysInSql(...columns: string[]): boolean {
    return new AccessRules(this.#user).isExact(this.#table, columns)
  }

  async checkPassword(id: unknown, column: string, password: string): Promise<boolean> {
    const table = this.#table
    if (this.#user.isSuperuser !== true || table.column(column).kind !== 'password')
      throw new UsageError(`checkPassword() needs a superuser, and a field.password() column of ${table.name}.`)
    const row = await table.home.db.kysely
      .selectFrom(table.tableName)
      .select(column)
      .where('id', '=', asId(id) ?? null)
      .executeTakeFirst()
    return matchesHash(password, row?.[column])
  }

  async #canCreate(record: Values, column: string | undefined): Promise<boolean> {
    const [table, user] = [this.#table, this.#user]
    const guard = new Guard(user)
    if (table.access.length > 0) {
      const values = withBlanks(record, await hiddenReferences(guard, table, record, Object.keys(record)))
      for (const name of columnsIn(guard.rules.filterFor(table, 'create')))
        if (name !== 'id' && record[name] == null)
          values[name] = await defaultOf(table.column(name), { user, models: table.home })
      await guard.judgeAs(table, record, values)
    }
    return this.#allows(guard, 'create', record, column)
  }

  /** Questions about one right that are asked together share a query. */
  async #canOnStored(right: string, subject: unknown, column: string | undefined): Promise<boolean> {
    const table = this.#table
    const id = asId(Object(subject).id ?? subject)
    const decide = async (ids: number[]): Promise<Map<number, boolean>> => {
      const guard = new Guard(this.#user)
      const rows = [...(await guard.load(table, ids, ['read', right])).values()]
      const allows = async (row: Row): Promise<[number, boolean]> => [
        row.id,
        (await guard.allows(table, 'read', row)) && (await this.#allows(guard, right, row, column)),
      ]
      return new Map(await Promise.all(rows.map(allows)))
    }
    return id !== undefined && (await batched(table, this.#user, `can ${right} ${column}`, id, decide)) === true
  }

  async #allows(guard: Guard, right: string, record: Values, column: string | undefined): Promise<boolean> {
    const table = this.#table
    return (
      (await guard.allows(table, right, record)) &&
      (column === undefined || guard.allows(table, right, record, column, record[column]))
    )
  }
}
