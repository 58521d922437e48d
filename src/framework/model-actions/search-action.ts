import { Action } from '../actions/action.js'
import { Field, type Fields, inWords } from '../fields/field.js'
import { KINDS } from '../fields/kinds.js'
import type { AnyFilter } from '../models/filters.js'
import type { Table } from '../models/table.js'
import { TableAccess } from '../models/table-access.js'
import type { TableCollection } from '../models/table-collection.js'

/** From the suffix of a search field to the filter's operator. */
const TEXT = { Contains: 'contains', Lacks: 'lacks' }
const NUMBER = { Gt: 'gt', Lt: 'lt', Ge: 'gte', Le: 'lte' }
const TIME = { After: 'gt', Before: 'lt', Since: 'gte', Until: 'lte' }
const SUFFIXES: Record<string, Record<string, string>> = {
  ...{ text: TEXT, textarea: TEXT, email: TEXT, url: TEXT },
  ...{ integer: NUMBER, decimal: NUMBER, date: TIME, datetime: TIME },
}

interface Criterion {
  field: Field
  filter(value: unknown): AnyFilter
}

function criteriaFor(column: string, declared: Field): Array<[string, Criterion]> {
  const { kind, codec, options } = declared
  const label = declared.labelFor(column)
  if (kind === 'boolean') {
    const field = KINDS.select({
      label,
      options: [
        { value: 'true', label: 'Yes' },
        { value: 'false', label: 'No' },
      ],
    })
    return [[column, { field, filter: (value) => ({ [column]: value === 'true' }) }]]
  }
  const operators = options.multiple ? { '': 'contains' } : { '': '', Not: 'not', ...SUFFIXES[kind] }
  return Object.entries(operators).map(([suffix, operator]) => {
    const own = { label: `${label} ${inWords(suffix).toLowerCase()}`.trim() }
    // A search for a value that the column would refuse finds nothing; it is no error.
    const field =
      SUFFIXES[kind] === TEXT
        ? KINDS.text(own)
        : new Field(
            kind === 'radio' ? 'select' : kind,
            { ...own, model: options.model, autocomplete: options.autocomplete },
            { ...codec, bound: undefined },
          )
    return [column + suffix, { field, filter: (value) => ({ [column]: operator ? { [operator]: value } : value }) }]
  })
}

export function searchAction(table: Table): Action {
  const columns = Object.keys(table.columns).filter((column) => !table.isPrivate(column))
  const all = columns.flatMap((column) => criteriaFor(column, table.column(column)))
  // A column's own name outranks another's with a suffix.
  const criteria = new Map([
    ...all,
    ...columns.flatMap((column) => criteriaFor(column, table.column(column)).slice(0, 1)),
  ])
  const texts = columns.filter((column) => SUFFIXES[table.column(column).kind] === TEXT)
  const fields: Fields = {
    contains: KINDS.text({ label: 'Search' }),
    ...Object.fromEntries([...criteria].map(([name, { field }]) => [name, field])),
  }
  return new Action<Fields>(`Search${table.name}`, {
    fields,
    authorize: () => true,
    readOnly: true,
    run(args, ctx) {
      let search: TableCollection = new TableAccess(table, ctx.user)
      for (const [name, { filter }] of criteria) if (args[name] != null) search = search.where(filter(args[name]))
      if (typeof args.contains === 'string' && !criteria.has('contains')) search = search.search(args.contains, texts)
      return { content: { search } }
    },
  })
}
