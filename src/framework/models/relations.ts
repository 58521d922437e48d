import { suggest, UsageError } from '../support/errors.js'
import type { Table } from './table.js'

/** A row's `column` is the `key` of its related rows in `table`. */
export interface Relation {
  column: string
  table: Table
  key: string
  isMany: boolean
  /** For a many-to-many, the reference that leads on from the links in `table`. */
  to?: string
  /** The model at its end. */
  target: Table
}

export const targetOf = (table: Table, reference: string): Table =>
  table.home.find(table.column(reference).options.model as string)

export function relationNames({ columns, options }: Table): string[] {
  return [
    ...Object.keys(columns).filter((name) => columns[name]?.kind === 'reference'),
    ...Object.keys(options.hasMany ?? {}),
  ]
}

export function hasManyNamed(table: Table, name: string): Relation | undefined {
  const { hasMany = {} } = table.options
  const many = Object.hasOwn(hasMany, name) ? hasMany[name] : undefined
  if (many === undefined) return undefined
  const children = table.home.find(many.model)
  const { by: key, to } = many
  return { column: 'id', table: children, key, isMany: true, to, target: to ? targetOf(children, to) : children }
}

export function relationOf(table: Table, name: string): Relation {
  const many = hasManyNamed(table, name)
  if (many) return many
  if (table.columns[name]?.kind !== 'reference')
    throw new UsageError(`The model ${table.name} has no relation "${name}". ${suggest(name, relationNames(table))}`)
  const target = targetOf(table, name)
  return { column: name, table: target, key: 'id', isMany: false, target }
}

export function hasManyOf(table: Table, name: string, method: string): Relation {
  const relation = relationOf(table, name)
  if (!relation.isMany) throw new UsageError(`${method}() needs a has-many, and ${table.name}.${name} is a reference.`)
  return relation
}

/** Filters on the model at a relation's end, as filters on its `table`. */
export const alongRelation = ({ to }: Relation, filters: readonly unknown[]): readonly unknown[] =>
  to ? [{ [to]: { is: { [EVERY]: filters } } }] : filters

/** Stands for `and` where a model may have a column of that name. */
export const EVERY = '&'
