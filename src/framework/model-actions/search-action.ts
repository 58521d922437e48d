import { Action } from '../actions/action.js'
import { Field, type Fields, inWords } from '../fields/field.js'
import { KINDS } from '../fields/kinds.js'
import type { AnyFilter } from '../models/filters.js'
import { EVERY, type Relation, relationNames, relationOf } from '../models/relations.js'
import type { Table } from '../models/table.js'
import { TableAccess } from '../models/table-access.js'
import type { TableCollection } from '../models/table-collection.js'
import { labelled, Phrase } from '../support/phrase.js'

/** From the suffix of a search field to the filter's operator. */
const TEXT = { Contains: 'contains', Lacks: 'lacks' }
const NUMBER = { Gt: 'gt', Lt: 'lt', Ge: 'gte', Le: 'lte' }
const TIME = { After: 'gt', Before: 'lt', Since: 'gte', Until: 'lte' }
const SUFFIXES: Record<string, Record<string, string>> = {
  ...{ text: TEXT, textarea: TEXT, email: TEXT, url: TEXT },
  ...{ integer: NUMBER, decimal: NUMBER, money: NUMBER, time: TIME, date: TIME, datetime: TIME },
}

const LABELS: Record<string, string> = {
  Not: /* t */ '{label} not',
  Contains: /* t */ '{label} contains',
  Lacks: /* t */ '{label} lacks',
  Gt: /* t */ '{label} gt',
  Lt: /* t */ '{label} lt',
  Ge: /* t */ '{label} ge',
  Le: /* t */ '{label} le',
  After: /* t */ '{label} after',
  Before: /* t */ '{label} before',
  Since: /* t */ '{label} since',
  Until: /* t */ '{label} until',
}

interface Criterion {
  field: Field
  filter(value: unknown): AnyFilter
}

function criteriaFor(column: string, declared: Field): Array<[string, Criterion]> {
  const { kind, codec, options } = declared
  const label = declared.labelFor(column)
  if (declared.isStructured || kind === 'file') return []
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
    const plain = declared.labelPhraseFor(column)
    const labelPhrase = suffix ? new Phrase(LABELS[suffix] as string, { label: plain }) : plain
    const own = { label: String(labelPhrase), labelPhrase }
    // A search for a value that the column would refuse finds nothing; it is no error.
    const field =
      SUFFIXES[kind] === TEXT
        ? KINDS.text(own)
        : new Field(
            kind === 'radio' ? 'select' : kind,
            { ...own, model: options.model, currency: options.currency, autocomplete: options.autocomplete },
            { ...codec, bound: undefined },
          )
    return [column + suffix, { field, filter: (value) => ({ [column]: operator ? { [operator]: value } : value }) }]
  })
}

function criteriaOf(table: Table): Map<string, Criterion> {
  const byColumn = table.visible.map((column) => criteriaFor(column, table.column(column)))
  // A column's own name outranks another's with a suffix.
  return new Map([...byColumn.flat(), ...byColumn.flatMap((criteria) => criteria.slice(0, 1))])
}

/** By relation, and then by the name of the field: `author_nameContains`. */
const relatedCriteria = new WeakMap<Table, Array<[name: string, Relation, Map<string, Criterion>]>>()

/** Gives Search actions the fields for a model's relations, which can be told only once all models are known. */
export function addRelationFields(table: Table, actions: readonly Action[]): void {
  for (const { fields } of actions)
    for (const [name, { options }] of Object.entries(fields)) if (options.related) delete fields[name]
  const names = relationNames(table).filter((name) => {
    const { column, table: next, key, to = 'id' } = relationOf(table, name)
    return !table.isPrivate(column) && !next.isPrivate(key) && !next.isPrivate(to)
  })
  relatedCriteria.set(table, [])
  for (const name of names) {
    const relation = relationOf(table, name)
    const byId = { field: KINDS.integer({ label: 'ID' }), filter: (id: unknown) => ({ id }) }
    const theirs = [...(relation.isMany ? [['id', byId] as const] : []), ...criteriaOf(relation.target)]
    const criteria = new Map(theirs.map(([own, criterion]) => [`${name}_${own}`, criterion]))
    for (const [fieldName, { field }] of criteria) {
      if (actions.some(({ fields }) => fieldName in fields) && criteria.delete(fieldName)) continue
      const labelPhrase = labelled(new Phrase(inWords(name)), field.labelPhraseFor(fieldName))
      const options = {
        ...field.options,
        label: String(labelPhrase),
        labelPhrase,
        related: relation.target.name,
      }
      for (const { fields } of actions) fields[fieldName] = new Field(field.kind, options, field.codec)
    }
    relatedCriteria.get(table)?.push([name, relation, criteria])
  }
}

const filtersFrom = (criteria: ReadonlyMap<string, Criterion>, args: Record<string, unknown>): AnyFilter[] =>
  [...criteria].flatMap(([name, { filter }]) => (args[name] == null ? [] : [filter(args[name])]))

/** All that is asked of one has-many has to hold for one and the same record. */
function relationFilters(table: Table, args: Record<string, unknown>): AnyFilter[] {
  return (relatedCriteria.get(table) ?? []).flatMap(([name, { isMany }, criteria]) => {
    const filters = filtersFrom(criteria, args)
    return filters.length > 0 ? [{ [name]: { [isMany ? 'some' : 'is']: { [EVERY]: filters } } }] : []
  })
}

export function searchAction(table: Table): Action {
  const criteria = criteriaOf(table)
  const texts = table.visible.filter((column) => SUFFIXES[table.column(column).kind] === TEXT)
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
      for (const filter of [...filtersFrom(criteria, args), ...relationFilters(table, args)])
        search = search.where(filter)
      if (typeof args.contains === 'string' && !criteria.has('contains')) search = search.search(args.contains, texts)
      return { content: { search } }
    },
  })
}
