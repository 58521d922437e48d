import { field, region } from 'jifty-ts'
import { type ComponentChildren, createContext } from 'preact'
import { useContext } from 'preact/hooks'
import { type CrudRecord, CrudView, type ListState } from './crud-view.js'
import { filterFor } from './relations.js'

const PROPS = {
  /** The model's name. */
  model: field.text({ required: true }),
  /** Set when the region stands for one row, with the name of its list. */
  row: field.integer(),
  list: field.text(),
}
const STATE = {
  q: field.text({ maxLength: 200 }),
  of: field.text({ maxLength: 100 }),
  sort: field.text({ default: '-id' }),
  page: field.integer({ default: 1, min: 1 }),
  adding: field.boolean(),
  editing: field.boolean(),
}

type CrudRegion = ReturnType<typeof region<typeof PROPS, typeof STATE>>

/** The list's records, so that its rows need no queries of their own. */
const Listed = createContext<readonly CrudRecord[]>([])

function withReferences(view: CrudView): ReturnType<CrudView['records']> {
  return view
    .records()
    .with(...view.columns().filter((column) => view.model.columns[column]?.kind === 'reference')) as never
}

async function renderList(view: CrudView, state: ListState, Row: CrudRegion): Promise<ComponentChildren> {
  const columns = ['id', ...view.columns()]
  const sorted = state.sort.replace(/^-/, '')
  const filter = filterFor(view.ctx, view.model, state.of)
  const all = withReferences(view).where(filter)
  const found = state.q ? all.search(state.q, view.searched()) : all
  const used = [sorted, ...Object.keys(filter), ...(state.q ? view.searched() : [])].map((path) =>
    path.replace(/\..*/, ''),
  )
  const isCheap = view.model.as(view.ctx.user).staysInSql(...used)
  const { records, hasNext, total } = await found
    .orderBy(columns.includes(sorted) ? view.sortKey(sorted) : 'id', sorted === state.sort ? 'asc' : 'desc')
    .page(state.page, view.perPage, { total: isCheap || view.ctx.user.isSuperuser === true })

  return (
    <div class="crud">
      {view.renderToolbar(state)}
      {state.adding && view.renderCreator()}
      {records.length === 0 ? (
        <p class="crud-empty">
          {state.q
            ? view.ctx.t('No {noun} matches “{search}”.', { noun: view.noun, search: state.q })
            : state.of
              ? view.ctx.t('There is no such {noun}.', { noun: view.noun })
              : view.ctx.t('There is nothing here yet.')}
        </p>
      ) : (
        <table>
          <thead>
            <tr>
              {columns.map((column) => view.renderHeading(column, state))}
              <td />
            </tr>
          </thead>
          <tbody>
            <Listed value={records}>
              {records.map(({ id }) => (
                <Row model={view.model.name} row={id} list={view.listName} regionName={`row${id}`} regionTag="tr" />
              ))}
            </Listed>
          </tbody>
        </table>
      )}
      {view.renderPager(state, hasNext, total)}
    </div>
  )
}

/** A region that lists, searches, sorts, pages, creates, edits and deletes a model's records: `<Crud model="Post" />`. */
export function crud(View: typeof CrudView = CrudView): CrudRegion {
  const Crud: CrudRegion = region(
    { props: PROPS, state: STATE },
    async ({ ctx, props: { model, row, list }, state, name }) => {
      const listed = useContext(Listed).find(({ id }) => id === row)
      const view = new View(ctx, ctx.model(model), list ?? name)
      if (row == null) return renderList(view, state, Crud)
      const record = state.editing ? await view.records().get(row) : (listed ?? (await withReferences(view).get(row)))
      if (!record) ctx.abort(404, ctx.t('This {noun} is gone.', { noun: view.noun }))
      return state.editing ? view.renderEditor(record as CrudRecord) : view.renderRow(record as CrudRecord)
    },
  )
  return Crud
}
