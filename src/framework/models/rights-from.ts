import type { CurrentUser } from '../session/user.js'
import { UsageError } from '../support/errors.js'
import type { Asked } from './guard.js'
import type { Right } from './record.js'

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
