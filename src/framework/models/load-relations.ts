// Loads related records, with one query for each relation at each level.
import { and, type Condition, isIn, link } from './condition.js'
import type { Guard } from './guard.js'
import { orderClause } from './order.js'
import { Query, type QuerySpec } from './query.js'
import type { Row } from './record.js'
import { type Relation, relationOf } from './relations.js'
import { decodeRows, selectList } from './rows.js'
import { check, type Found, searchFlags } from './scan.js'
import { exactly, select } from './selection.js'
import { Statement } from './statement.js'
import type { Table } from './table.js'
import { watchRows } from './watches.js'

async function loadReferences(
  guard: Guard,
  { table, column }: Relation,
  records: Row[],
  spec: QuerySpec,
): Promise<Row[]> {
  const ids = [...new Set(records.map((record) => record[column]))].filter((id) => typeof id === 'number')
  const query = await Query.plan(guard, table, { ...spec, offset: 0, limit: undefined })
  const targets = await query.within(isIn('id', ids)).records()
  const byId = new Map<unknown, Row>(targets.map((target) => [target.id, target]))
  for (const record of records) record[column] = byId.get(record[column]) ?? null
  return targets
}

/** Each row has the id of its parent as `_parent`. The offset and the limit count for each parent. */
async function fetchChildren({ table, key, to, target }: Relation, query: Query, links: Condition): Promise<Found[]> {
  const { selection, keys, extras } = query
  const { offset, limit } = query.spec
  const isCut = offset > 0 || limit !== undefined
  const where = isCut ? await exactly(selection) : selection.where
  if (where === false) return []

  const statement = new Statement(target)
  const [alias, linkAlias] = [statement.alias(), statement.alias()]
  const parent = statement.column(to ? linkAlias : alias, key)
  const joined = to
    ? `join (select distinct ${parent}, ${statement.column(linkAlias, to)} from "${table.tableName}" ${linkAlias}
        where ${statement.where(table, linkAlias, links, true)}) ${linkAlias} on ${statement.column(linkAlias, to)} = ${alias}.id`
    : ''
  const columns = `${selectList(statement, target, alias, [...extras, ...searchFlags(selection)])}, ${parent} as _parent`
  const from = `from "${target.tableName}" ${alias} ${joined} where ${statement.where(target, alias, where, true)}`
  const order = orderClause(keys, statement, alias)
  const text = isCut
    ? `select * from (select ${columns}, row_number() over (partition by ${parent} ${order}) as _rank ${from}) ranked
        where _rank > ${offset} and _rank <= ${offset + (limit ?? Number.MAX_SAFE_INTEGER)} order by _rank`
    : `select ${columns} ${from} ${order}`
  return check(selection, decodeRows(target, await statement.run(text)), extras.length)
}

async function loadChildren(
  guard: Guard,
  relation: Relation,
  records: Row[],
  name: string,
  spec: QuerySpec,
): Promise<Row[]> {
  const { table, key, to, target } = relation
  const lists = new Map(records.map((record): [unknown, Row[]] => [record.id, []]))
  for (const record of records) record[name] = lists.get(record.id)
  // A private reference ties no records together for those who cannot see it.
  if (table.isPrivate(key) && !spec.includesPrivate) return []

  let ofParents = isIn(key, [...lists.keys()])
  if (to) {
    const links = await select(guard, table, { filters: [] }, [key, to])
    ofParents = and([ofParents, await exactly({ ...links, where: and([ofParents, links.where]) })])
    watchRows(table, ofParents, [to])
  }
  const all = await Query.plan(guard, target, spec, to ? [] : [key])
  const query = all.within(to ? link({ column: 'id', table, key: to, where: ofParents }) : ofParents)
  const found = await fetchChildren(relation, query, ofParents)
  for (const { record, row } of found) lists.get(row._parent)?.push(record)
  return query.finish(found, 0)
}

/** Puts related records in place of a reference's id, or under a has-many's name. */
export async function loadRelations(
  guard: Guard,
  table: Table,
  records: Row[],
  relations: QuerySpec['relations'],
): Promise<void> {
  for (const [name, spec] of Object.entries(relations)) {
    const relation = relationOf(table, name)
    const related = await (relation.isMany
      ? loadChildren(guard, relation, records, name, spec)
      : loadReferences(guard, relation, records, spec))
    await loadRelations(guard, relation.target, related, spec.relations)
  }
}
