// The records that a list shows, which its export and its bulk actions are about as well.

import type { Context } from 'jifty-ts'
import type { CrudView, ListState } from './crud-view.js'
import { filterFor } from './filters.js'
import type { CrudRecord } from './names.js'

type Records = ReturnType<CrudView['records']>
export type Narrowing = Pick<ListState, 'q' | 'of' | 'sort'>

export const NEWEST_FIRST = '-id'
const MOST_FILTERS = 20

/** A region's state holds one value for a name, and there may be a filter for each column. */
export const choicesIn = (ctx: Context, list: string): string[] => ctx.getAll(`${list}.of`).slice(0, MOST_FILTERS)

export function narrowingIn(ctx: Context, list: string): Narrowing {
  return {
    q: ctx.get(`${list}.q`)?.trim().slice(0, 200),
    of: choicesIn(ctx, list),
    sort: ctx.get(`${list}.sort`) ?? NEWEST_FIRST,
  }
}

export function asQuery({ q, of = [], sort }: Narrowing, list: string): Record<string, string | string[] | undefined> {
  return {
    [`${list}.q`]: q ?? undefined,
    [`${list}.of`]: of,
    [`${list}.sort`]: sort === NEWEST_FIRST ? undefined : sort,
  }
}

export function withReferences({ model }: CrudView, records: Records, columns: readonly string[]): Records {
  return records.with(...columns.filter((column) => model.columns[column]?.kind === 'reference')) as never
}

export async function findRecord(view: CrudView, id: number | string, columns: readonly string[]): Promise<CrudRecord> {
  const record = await withReferences(view, view.records(), columns).get(id)
  return record ?? view.ctx.abort(404, view.ctx.t('This {noun} is gone.', { noun: view.noun }))
}

/** `isCheap` says that SQL can count them. */
export function listed(view: CrudView, { q, of = [], sort }: Narrowing): { records: Records; isCheap: boolean } {
  const { ctx, model } = view
  const filters = of.map((choice) => filterFor(ctx, model, choice))
  const narrowed = filters.reduce((records: Records, filter) => records.where(filter), view.records())
  const found = q ? narrowed.search(q, view.searched()) : narrowed
  const column = sort.replace(/^-/, '')
  const key = view.columns().includes(column) ? view.sortKey(column) : 'id'
  const used = [key, ...filters.flatMap(Object.keys), ...(q ? view.searched() : [])]
  return {
    records: found.orderBy(key, column === sort ? 'asc' : 'desc'),
    isCheap: model.as(ctx.user).staysInSql(...used.map((path) => path.replace(/\..*/, ''))),
  }
}
