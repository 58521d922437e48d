import { sqlTypeOf } from '../models/sql-type.js'
import { indexName } from '../models/storage.js'
import type { Index, Table } from '../models/table.js'
import { UsageError } from '../support/errors.js'
import { type Catalogue, isType } from './catalogue.js'
import type { UpgradeSteps } from './upgrader.js'

/** The app, or a plugin. Each has a version of its own. */
export interface Owner {
  name: string
  steps: UpgradeSteps
  bootstrap?(): unknown
}

export interface Plan {
  tables: Table[]
  columns: Array<[Table, string]>
  indexes: Array<[Table, Index]>
  steps: Array<[Owner, number]>
  /** Those that the database has never seen. They are bootstrapped, and need none of their steps. */
  newOwners: Owner[]
  /** Columns whose type is not the model's. */
  mismatches: string[]
  /** What the database has and the models do not. */
  leftovers: string[]
}

export function versionsOf({ name, steps }: Owner): number[] {
  const versions = Object.keys(steps).map(Number)
  if (versions.every((version) => Number.isInteger(version) && version > 0 && typeof steps[version] === 'function'))
    return versions.sort((a, b) => a - b)
  throw new UsageError(
    `The upgrade steps of ${name} must be functions under whole numbers from 1: { 1: async (upgrade) => { … } }`,
  )
}

export function planSchema(tables: readonly Table[], owners: readonly Owner[], found: Catalogue): Plan {
  const plan: Plan = { tables: [], columns: [], indexes: [], steps: [], newOwners: [], mismatches: [], leftovers: [] }
  for (const owner of owners) {
    const [stored, versions] = [found.versions.get(owner.name), versionsOf(owner)]
    if (stored === undefined) plan.newOwners.push(owner)
    else if (stored > (versions.at(-1) ?? 0)) {
      throw new UsageError(
        `The database has ${owner.name} at version ${stored}, which is newer than this code. Deploy the newer code, or restore a backup.`,
      )
    } else for (const version of versions) if (version > stored) plan.steps.push([owner, version])
  }
  for (const table of tables) {
    const stored = found.tables.get(table.tableName)
    if (stored === undefined) plan.tables.push(table)
    for (const [name, field] of Object.entries(table.columns)) {
      const type = stored?.get(name)
      if (type === undefined && (stored !== undefined || field.kind === 'reference')) plan.columns.push([table, name])
      if (type !== undefined && !isType(type, sqlTypeOf(field))) {
        plan.mismatches.push(
          `${table.name}.${name} is ${type} in the database but ${sqlTypeOf(field)} in the model. Add a step with changeColumn(${table.name}, '${name}').`,
        )
      }
    }
    const wanted = new Map(table.indexes.map((index) => [indexName(table, index), index]))
    for (const [name, index] of wanted) if (!found.indexes.has(name)) plan.indexes.push([table, index])
    for (const name of stored?.keys() ?? [])
      if (name !== 'id' && !(name in table.columns)) plan.leftovers.push(`the column ${table.tableName}.${name}`)
    for (const [name, on] of found.indexes)
      if (on === table.tableName && /_(?:unique|index)$/.test(name) && !wanted.has(name))
        plan.leftovers.push(`the index ${name}`)
  }
  return plan
}

/** What is still to do, in words. */
export function describePlan({ tables, columns, indexes, steps, newOwners, mismatches }: Plan): string[] {
  const isOld = ([table]: [Table, unknown]): boolean => !tables.includes(table)
  return [
    ...tables.map(({ tableName }) => `add the table ${tableName}`),
    ...columns.filter(isOld).map(([{ tableName }, column]) => `add the column ${tableName}.${column}`),
    ...indexes.filter(isOld).map(([table, index]) => `add the index ${indexName(table, index)}`),
    ...steps.map(([{ name }, version]) => `run step ${version} of ${name}`),
    ...newOwners.map(({ name }) => `set up ${name}`),
    ...mismatches,
  ]
}
