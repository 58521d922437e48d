// A record's own page: all its columns, and the records that refer to it.
import { type Context, Form, Link, type Model, Title } from 'jifty-ts'
import type { ComponentChildren } from 'preact'
import { readableColumns, renderValue } from './cells.js'
import type { CrudView } from './crud-view.js'
import { findRecord, withReferences } from './listing.js'
import { nameOf, singularOf, titleOf } from './names.js'
import { LIST, listPath, recordPath } from './paths.js'

const MOST_CHILDREN = 10
const MOST_COLUMNS = 4

interface Children {
  child: Model
  /** The reference that leads to the parent. */
  column: string
}

export function childrenOf(ctx: Context, parent: Model): Children[] {
  return ctx
    .models()
    .flatMap((child) =>
      readableColumns(child).flatMap((column) =>
        child.columns[column]?.options.model === parent.name ? { child, column } : [],
      ),
    )
}

async function renderChildren(
  view: CrudView,
  column: string,
  id: number,
  isAmbiguous: boolean,
): Promise<ComponentChildren> {
  const { ctx, model } = view
  const columns = [
    'id',
    ...view
      .columns()
      .filter((own) => own !== column)
      .slice(0, MOST_COLUMNS),
  ]
  const all = withReferences(view, view.records().where({ [column]: id }), columns)
  const { records, total } = await all.orderBy('id', 'desc').page(1, MOST_CHILDREN, { total: true })
  const title = isAmbiguous ? `${titleOf(ctx, model)} · ${view.labelOf(column)}` : titleOf(ctx, model)
  return (
    <section class="crud">
      <h2>
        <Link href={listPath(model)} query={{ [`${LIST}.of`]: `${column}:${id}` }}>
          {title}
        </Link>{' '}
        <small>{ctx.format.number(total)}</small>
      </h2>
      {total > 0 && (
        <table>
          <thead>
            <tr>
              {columns.map((own) => (
                <th scope="col">{view.labelOf(own)}</th>
              ))}
            </tr>
          </thead>
          <tbody>
            {records.map((record) => (
              <tr>
                {columns.map((own) => (
                  <td data-label={view.labelOf(own)}>{view.renderCell(own, record)}</td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      )}
      {total > MOST_CHILDREN && (
        <p class="crud-empty">{ctx.t('and {count, number} more', { count: total - MOST_CHILDREN })}</p>
      )}
    </section>
  )
}

export async function renderRecord(
  view: CrudView,
  id: string,
  viewOf: (model: Model) => CrudView,
): Promise<ComponentChildren> {
  const { ctx, model } = view
  const { t } = ctx
  const columns = readableColumns(model)
  const record = await findRecord(view, id, columns)
  const children = childrenOf(ctx, model)
  const isAmbiguous = (model: Model): boolean => children.filter(({ child }) => child === model).length > 1
  return (
    <>
      <Title>{nameOf(model, record)}</Title>
      <form class="admin-record-bar" method="get" action={ctx.url(`${listPath(model)}/bulk`)}>
        <span>
          <Link href={listPath(model)}>{titleOf(ctx, model)}</Link> › {singularOf(ctx, model)} {record.id}
        </span>
        <input type="hidden" name="id" value={record.id} />
        <Link class="button" href={`${recordPath(model, record.id)}/edit`}>
          {t('Edit')}
        </Link>
        {t('Delete') in view.bulkActions() && (
          <button type="submit" class="danger" name="do" value={t('Delete')}>
            {t('Delete')}
          </button>
        )}
      </form>
      <dl class="admin-record">
        {columns.map((column) => (
          <div>
            <dt>{view.labelOf(column)}</dt>
            <dd>{renderValue(ctx, model, column, record[column], { links: true })}</dd>
          </div>
        ))}
      </dl>
      {children.map(({ child, column }) => renderChildren(viewOf(child), column, record.id, isAmbiguous(child)))}
    </>
  )
}

export async function renderRecordEditor(view: CrudView, id: string): Promise<ComponentChildren> {
  const { ctx, model } = view
  const record = await findRecord(view, id, [])
  const path = recordPath(model, record.id)
  return (
    <>
      <Title>{ctx.t('Edit {noun} {id}', { noun: view.noun, id: record.id })}</Title>
      <Form
        action={model.Update}
        record={record}
        redirect={path}
        submit={ctx.t('Save {noun} {id}', { noun: view.noun, id: record.id })}
      />
      <Link href={path}>{ctx.t('Cancel')}</Link>
    </>
  )
}
