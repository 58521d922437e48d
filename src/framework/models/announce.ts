// Tells every process what a transaction has changed, with one event for each model.
import { MODEL_TOPIC, type RowChange } from '../bus/reads.js'
import type { Row } from './record.js'
import type { Table } from './table.js'
import { describeChange } from './watches.js'

/** Past this many values the event says only that something has changed. */
const MOST_VALUES = 5000

const gathered = new WeakMap<object, Map<Table, RowChange[]>>()

async function gather(table: Table, describe: () => RowChange): Promise<void> {
  const { db, bus } = table.home
  const root = db.scope?.root ?? {}
  const byTable = gathered.get(root) ?? new Map<Table, RowChange[]>()
  const changes = byTable.get(table) ?? []
  gathered.set(root, byTable.set(table, changes))
  const isFull = (): boolean => changes.length * table.selected.length > MOST_VALUES
  if (!isFull()) changes.push(describe())
  await db.oncePerCommit(table, () => bus.publish(MODEL_TOPIC + table.name, isFull() ? null : changes))
}

/** The database deletes or blanks the rows that referred to a deleted one. Of those, only that reference is known. */
async function gatherDependants(
  parent: Table,
  id: number | undefined,
  tables: readonly Table[],
  seen: Set<string>,
): Promise<void> {
  for (const table of tables) {
    for (const [column, { options }] of Object.entries(table.columns)) {
      const key = `${table.name} ${column} ${id}`
      if (options.model !== parent.name || (options.onDelete ?? 'restrict') === 'restrict' || seen.has(key)) continue
      seen.add(key)
      const before = id === undefined ? {} : { [column]: id }
      const isBlanked = options.onDelete === 'set null'
      await gather(table, () =>
        isBlanked ? { before, after: { [column]: null }, columns: [column] } : { before, after: null },
      )
      if (!isBlanked) await gatherDependants(table, undefined, tables, seen)
    }
  }
}

export async function announceChange(
  table: Table,
  tables: readonly Table[],
  before: Row | undefined,
  after: Row | undefined,
): Promise<void> {
  await gather(table, () => describeChange(table, before, after))
  if (after === undefined) await gatherDependants(table, before?.id, tables, new Set())
}
