// A filter once it has been read: what SQL is written from, and what rows are judged by.
import type { Table } from './table.js'

export type Ordering = '>' | '>=' | '<' | '<='

/** The row's `column` is the `key` of a row in `table` that meets `where`. */
export interface Link {
  op: 'link'
  column: string
  table: Table
  key: string
  where: Condition
  /** In a query, the columns that `where` was written with. The user's rights there are still to be added. */
  used?: Set<string>
}

export type Condition =
  | boolean
  | Link
  | { op: 'and'; parts: Condition[] }
  | { op: 'or'; parts: Condition[] }
  | { op: 'not'; part: Condition }
  | { op: 'in'; column: string; values: readonly unknown[] }
  | { op: 'blank' | 'unknown'; column: string }
  | { op: 'contains'; column: string; value: string }
  | { op: Ordering; column: string; value: unknown; isText: boolean }

export const isIn = (column: string, values: readonly unknown[]): Condition =>
  values.length > 0 && { op: 'in', column, values }

export function not(part: Condition): Condition {
  if (typeof part === 'boolean') return !part
  return part.op === 'not' ? part.part : { op: 'not', part }
}

// Every query comes through here many times, and flatMap is slow.
function join(op: 'and' | 'or', given: readonly Condition[]): Condition {
  if (given.length === 1) return given[0] as Condition
  const neutral = op === 'and'
  const parts: Condition[] = []
  for (const part of given) {
    if (part === !neutral) return part
    if (typeof part === 'boolean') continue
    if (part.op === op) for (const inner of part.parts) parts.push(inner)
    else parts.push(part)
  }
  return parts.length > 1 ? { op, parts } : (parts[0] ?? neutral)
}

export const and = (parts: readonly Condition[]): Condition => join('and', parts)

/** Alternatives for one column become one list, which may be of any length. */
export function or(parts: readonly Condition[]): Condition {
  const lists = new Map<string, Array<readonly unknown[]>>()
  const others = parts.filter((part) => {
    if (typeof part === 'boolean' || part.op !== 'in') return true
    if (!lists.get(part.column)?.push(part.values)) lists.set(part.column, [part.values])
    return false
  })
  return join('or', [...[...lists].map(([column, values]) => isIn(column, values.flat())), ...others])
}

/** Leaves out the referenced table where nothing is asked of it but its id. */
export function link({ column, table, key, where }: Omit<Link, 'op'>): Condition {
  if (where === false) return false
  if (key === 'id' && where === true) return not({ op: 'blank', column })
  const asksOnlyForId =
    key === 'id' && where !== true && (where.op === 'in' || where.op === 'link') && where.column === 'id'
  return asksOnlyForId ? { ...where, column } : { op: 'link', column, table, key, where }
}

export type Leaf = Extract<Condition, { column: string }>

/** Its conditions on single columns and links, without those below a link. */
export function leavesOf(condition: Condition): Leaf[] {
  if (typeof condition === 'boolean') return []
  if ('parts' in condition) return condition.parts.flatMap(leavesOf)
  return condition.op === 'not' ? leavesOf(condition.part) : [condition]
}

export const columnsIn = (condition: Condition): string[] => [
  ...new Set(leavesOf(condition).map(({ column }) => column)),
]

export function mapLeaves(condition: Condition, change: (leaf: Leaf) => Condition): Condition {
  if (typeof condition === 'boolean') return condition
  if (condition.op === 'not') return not(mapLeaves(condition.part, change))
  if (!('parts' in condition)) return change(condition)
  return (condition.op === 'and' ? and : or)(condition.parts.map((part) => mapLeaves(part, change)))
}

/** The only values that a column can have where the condition holds, if it names them. */
export function valuesOf(condition: Condition, column: string): readonly unknown[] | undefined {
  if (typeof condition === 'boolean') return undefined
  if (condition.op === 'in') return condition.column === column ? condition.values : undefined
  return condition.op === 'and' ? condition.parts.map((part) => valuesOf(part, column)).find(Boolean) : undefined
}

const comparable = (value: unknown): unknown => (value instanceof Date ? value.getTime() : value)

/** The database has these as JSON text. */
const isStructure = (value: unknown): boolean => typeof value === 'object' && value !== null && !(value instanceof Date)

function judgeLeaf(leaf: Leaf, stored: unknown): boolean | undefined {
  if (stored === undefined || isStructure(stored) || leaf.op === 'unknown') return undefined
  if (leaf.op === 'blank') return stored === null
  if (stored === null) return leaf.op === 'contains' && leaf.value === ''
  const value = comparable(stored) as number
  if (leaf.op === 'in') return leaf.values.some((wanted) => comparable(wanted) === value)
  if (!('isText' in leaf) || leaf.isText) return undefined
  const bound = comparable(leaf.value) as number
  return { '>': value > bound, '>=': value >= bound, '<': value < bound, '<=': value <= bound }[leaf.op]
}

/** Whether a row meets it. Undefined where only the database can tell, or a column that decides is not given. */
export function judge(condition: Condition, row: Readonly<Record<string, unknown>>): boolean | undefined {
  if (typeof condition === 'boolean') return condition
  if (condition.op === 'not') {
    const verdict = judge(condition.part, row)
    return verdict === undefined ? undefined : !verdict
  }
  if (!('parts' in condition)) return judgeLeaf(condition, row[condition.column])
  const deciding = condition.op === 'or'
  const verdicts = condition.parts.map((part) => judge(part, row))
  if (verdicts.includes(deciding)) return deciding
  return verdicts.includes(undefined) ? undefined : !deciding
}
