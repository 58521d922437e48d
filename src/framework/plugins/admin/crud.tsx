import { field, region } from 'jifty-ts'
import { type ComponentChildren, createContext } from 'preact'
import { useContext } from 'preact/hooks'
import { renderBulkForm, renderTickBox } from './bulk.js'
import { CrudView, type ListState } from './crud-view.js'
import { choicesIn, findRecord, listed, NEWEST_FIRST, withReferences } from './listing.js'
import type { CrudRecord } from './names.js'

const PROPS = {
  /** The model's name. */
  model: field.text({ required: true }),
  /** Set when the region stands for one row, with the name of its list. */
  row: field.integer(),
  list: field.text(),
}
const STATE = {
  q: field.text({ maxLength: 200 }),
  sort: field.text({ default: NEWEST_FIRST }),
  page: field.integer({ default: 1, min: 1 }),
  adding: field.boolean(),
  editing: field.boolean(),
}

type CrudRegion = ReturnType<typeof region<typeof PROPS, typeof STATE>>

/** The list's records, so that its rows need no queries of their own. */
const Listed = createContext<readonly CrudRecord[]>([])

async function renderList(view: CrudView, state: ListState, Row: CrudRegion): Promise<ComponentChildren> {
  const columns = ['id', ...view.columns()]
  const { records: all, isCheap } = listed(view, state)
  const { records, hasNext, total } = await withReferences(view, all, columns).page(state.page, view.perPage, {
    total: isCheap || view.ctx.user.isSuperuser === true,
  })

  return (
    <div class="crud">
      {view.renderToolbar(state)}
      {state.adding && view.renderCreator()}
      {records.length === 0 ? (
        <p class="crud-empty">
          {state.q
            ? view.ctx.t('No {noun} matches “{search}”.', { noun: view.noun, search: state.q })
            : state.of?.length
              ? view.ctx.t('Nothing matches these filters.')
              : view.ctx.t('There is nothing here yet.')}
        </p>
      ) : (
        <table>
          <thead>
            <tr>
              {view.isInAdmin && <td class="crud-tick" />}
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
      {view.isInAdmin && records.length > 0 && renderBulkForm(view, state, total ?? 0)}
      {view.renderPager(state, hasNext, total)}
    </div>
  )
}

export function crudRegion(makeView: (...given: ConstructorParameters<typeof CrudView>) => CrudView): CrudRegion {
  const Crud: CrudRegion = region(
    { props: PROPS, state: STATE },
    async ({ ctx, props: { model, row, list }, state, name }) => {
      const known = useContext(Listed).find(({ id }) => id === row)
      const view = makeView(ctx, ctx.model(model), list ?? name)
      if (row == null) return renderList(view, { ...state, of: choicesIn(ctx, name) }, Crud)
      const cells = state.editing
        ? view.renderEditor(await findRecord(view, row, []))
        : view.renderRow(known ?? (await findRecord(view, row, view.columns())))
      return [view.isInAdmin && renderTickBox(view, row), cells]
    },
  )
  return Crud
}

/** A region that lists, searches, sorts, pages, creates, edits and deletes a model's records: `<Crud model="Post" />`. */
export function crud(View: typeof CrudView = CrudView): CrudRegion {
  return crudRegion((...given) => new View(...given))
}
