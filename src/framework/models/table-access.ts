import type { Fields, Inputs } from '../fields/field.js'
import type { CurrentUser } from '../session/user.js'
import { UsageError } from '../support/errors.js'
import type { Access, Id } from './collection.js'
import { Guard } from './guard.js'
import { matchesHash } from './passwords.js'
import type { Changes, ModelRecord, Name, Right, Updates } from './record.js'
import { asId, fetchByIds, from } from './rows.js'
import type { Table } from './table.js'
import { TableCollection } from './table-collection.js'
import { Write } from './writes.js'

export class TableAccess<C extends Fields, Related>
  extends TableCollection<C, ModelRecord<C>, Related>
  implements Access<C, Related>
{
  readonly #table: Table
  readonly #user: CurrentUser

  constructor(table: Table, user: CurrentUser) {
    if (typeof user !== 'object' || user === null || 'req' in user)
      throw new UsageError(`${table.name}.as() needs a user: ctx.user, anonymous or superuser.`)
    super(table, user)
    this.#table = table
    this.#user = user
  }

  create(values: Inputs<C>): Promise<ModelRecord<C>> {
    return new Write(this.#table, this.#user).create(values) as Promise<ModelRecord<C>>
  }

  update(id: Id, changes: Changes<C> | Updates<C>): Promise<ModelRecord<C>> {
    return new Write(this.#table, this.#user).update(id, changes) as Promise<ModelRecord<C>>
  }

  delete(id: Id): Promise<void> {
    return new Write(this.#table, this.#user).delete(id)
  }

  async can(right: Right, subject: Id | Changes<C> = {}, column?: Name<C>): Promise<boolean> {
    const [table, guard] = [this.#table, new Guard(this.#user)]
    const record =
      right === 'create'
        ? Object(subject)
        : (await fetchByIds(table, 'id', [asId(Object(subject).id ?? subject) ?? 0]))[0]
    if (!record || (right !== 'create' && !(await guard.allows(table, 'read', record)))) return false
    return (
      (await guard.allows(table, right, record)) &&
      (column === undefined || guard.allows(table, right, record, column, record[column]))
    )
  }

  async checkPassword(id: Id, column: Name<C>, password: string): Promise<boolean> {
    if (this.#user.isSuperuser !== true || this.#table.column(column).kind !== 'password') {
      throw new UsageError(`checkPassword() needs a superuser, and a field.password() column of ${this.#table.name}.`)
    }
    const row = await from(this.#table)
      .select(column as string)
      .where('id', '=', asId(id) ?? null)
      .executeTakeFirst()
    return matchesHash(password, row?.[column])
  }
}
