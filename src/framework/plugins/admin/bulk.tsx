// Doing one thing to many records: ticking them, confirming on a page of its own, and doing it to all or none.
import { action, type Context, Form, field, HttpError, Link, type Model, type Plugin, Submit, Title } from 'jifty-ts'
import type { ComponentChildren } from 'preact'
import type { CrudView } from './crud-view.js'
import { asQuery, listed, type Narrowing, narrowingIn } from './listing.js'
import { type CrudRecord, nameOf, titleOf } from './names.js'
import { LIST, listPath, recordPath } from './paths.js'
import { childrenOf } from './record.js'

const FORM = 'bulk'
const APPLY = 'JiftyApplyToRecords'
/** They share one transaction, which has a deadline. */
const MOST_RECORDS = 1000
const MOST_NAMED = 20

export function renderTickBox({ ctx, noun }: CrudView, id: number): ComponentChildren {
  return (
    <td class="crud-tick">
      <input type="checkbox" name="id" value={id} form={FORM} aria-label={ctx.t('Tick {noun} {id}', { noun, id })} />
    </td>
  )
}

export function renderBulkForm(view: CrudView, narrowing: Narrowing, total: number): ComponentChildren {
  const { ctx, model } = view
  const { t } = ctx
  const query = asQuery(narrowing, LIST)
  const labels = Object.keys(view.bulkActions())
  return (
    <form id={FORM} class="crud-bulk" method="get" action={ctx.url(`${listPath(model)}/bulk`)}>
      {Object.entries(query).map(([name, values = []]) =>
        [values].flat().map((value) => <input type="hidden" name={name} value={value} />),
      )}
      {labels.length > 0 && (
        <>
          <select name="scope" aria-label={t('Which records')}>
            <option value="ticked">{t('The ticked records')}</option>
            <option value="all">{t('All that match ({total, number})', { total })}</option>
          </select>
          <select name="do" aria-label={t('What to do')} required>
            <option value="">{t('What to do')}</option>
            {labels.map((label) => (
              <option>{label}</option>
            ))}
          </select>
          <button type="submit" class="secondary">
            {t('Continue')}
          </button>
        </>
      )}
      <a href={ctx.url(`${listPath(model)}/export.csv`, query)} download="">
        {t('Export as CSV')}
      </a>
    </form>
  )
}

/** What else a deletion takes with it. Only the first level is counted. */
async function renderCascade(ctx: Context, model: Model, ids: number[]): Promise<ComponentChildren> {
  const cascading = childrenOf(ctx, model).filter(
    ({ child, column }) => child.columns[column]?.options.onDelete === 'cascade',
  )
  const counts = await Promise.all(
    cascading.map(({ child, column }) =>
      child
        .as(ctx.user)
        .where({ [column]: { in: ids } })
        .count(),
    ),
  )
  const lost = cascading.flatMap(({ child }, index) =>
    counts[index] ? `${titleOf(ctx, child)} (${ctx.format.number(counts[index])})` : [],
  )
  return (
    lost.length > 0 && (
      <p class="notice warning">{ctx.t('These are deleted too: {records}', { records: lost.join(', ') })}</p>
    )
  )
}

async function chosenRecords(view: CrudView, narrowing: Narrowing): Promise<CrudRecord[]> {
  const { ctx } = view
  const ticked = view.records().where({ id: { in: ctx.getAll('id') } })
  return (ctx.get('scope') === 'all' ? listed(view, narrowing).records : ticked).limit(MOST_RECORDS + 1).all()
}

export async function renderConfirmation(view: CrudView): Promise<ComponentChildren> {
  const { ctx, model } = view
  const { t } = ctx
  const [label, narrowing] = [ctx.get('do') ?? '', narrowingIn(ctx, LIST)]
  const records = Object.hasOwn(view.bulkActions(), label) ? await chosenRecords(view, narrowing) : []
  const ids = records.map(({ id }) => id)
  const search = ctx.url('/', asQuery(narrowing, LIST)).replace(/^[^?]*/, '')
  const back = listPath(model) + search
  if (ids.length === 0 || ids.length > MOST_RECORDS) {
    const tooMany = t('At most {max, number} records can be changed at once. Narrow the list.', { max: MOST_RECORDS })
    return (
      <>
        <Title>{titleOf(ctx, model)}</Title>
        <p class="notice warning">{ids.length > 0 ? tooMany : t('Tick some records, and choose what to do.')}</p>
        <Link href={back}>{t('Back to the list')}</Link>
      </>
    )
  }
  return (
    <>
      <Title>
        {t('{action}: {count, plural, one {# record} other {# records}}', { action: label, count: ids.length })}
      </Title>
      <ul>
        {records.slice(0, MOST_NAMED).map((record) => (
          <li>
            <Link href={recordPath(model, record.id)}>{nameOf(model, record)}</Link>
          </li>
        ))}
        {ids.length > MOST_NAMED && <li>{t('and {count, number} more', { count: ids.length - MOST_NAMED })}</li>}
      </ul>
      {label === t('Delete') && renderCascade(ctx, model, ids)}
      <Form action={APPLY} moniker="apply" bind={{ model: model.name, label, ids: ids.join() }} redirect={back}>
        <Submit class={label === t('Delete') ? 'danger' : undefined}>{label}</Submit>
        <Link href={back}>{t('Cancel')}</Link>
      </Form>
    </>
  )
}

async function refusalOf(work: Promise<unknown>): Promise<string | undefined> {
  try {
    const { success, error, fieldErrors = {} } = Object(await work)
    return success === false ? (error ?? Object.values(fieldErrors).join(' ')) : undefined
  } catch (error) {
    if (error instanceof HttpError) return error.message
    throw error
  }
}

/** It is bound to the ids that were confirmed, so a record that has come to match since is left alone. */
export function bulkAction(viewOf: (ctx: Context, model: string) => CrudView): NonNullable<Plugin['actions']>[number] {
  return action(APPLY, {
    fields: {
      model: field.text({ required: true, label: 'Which records' }),
      label: field.text({ required: true, label: 'What to do' }),
      ids: field.textarea({ required: true, label: 'ID' }),
    },
    authorize: (ctx) => ctx.user.isSuperuser === true,
    async run({ model, label, ids }, ctx) {
      const view = ctx.models().some(({ name }) => name === model) ? viewOf(ctx, model) : undefined
      const apply = Object.entries(view?.bulkActions() ?? {}).find(([own]) => own === label)?.[1]
      const all = ids.split(',').map(Number)
      if (!view || !apply || all.length > MOST_RECORDS) return { error: 'Tick some records, and choose what to do.' }
      for (const id of all) {
        const reason = await refusalOf(apply(id))
        if (reason !== undefined)
          return {
            error: ctx.t('Nothing was changed, because of {noun} {id}: {reason}', { noun: view.noun, id, reason }),
          }
      }
      return { message: ctx.t('Done for {count, plural, one {# record} other {# records}}.', { count: all.length }) }
    },
  })
}
