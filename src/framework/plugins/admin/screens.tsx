import { Form, Link, type PageProps, Title } from 'jifty-ts'
import type { ComponentChildren } from 'preact'
import { inOrder, titleOf } from './names.js'
import { ADMIN, listPath } from './paths.js'

export function Overview({ ctx }: PageProps): ComponentChildren {
  return (
    <>
      <Title>{ctx.t('Overview')}</Title>
      <ul class="admin-cards">
        {inOrder(ctx).map(async (model) => (
          <li>
            <Link href={listPath(model)}>
              {titleOf(ctx, model)} <b>{ctx.format.number(await model.as(ctx.user).count())}</b>
            </Link>
          </li>
        ))}
      </ul>
    </>
  )
}

export function ActionList({ ctx }: PageProps): ComponentChildren {
  return (
    <>
      <Title>{ctx.t('Actions')}</Title>
      <ul class="admin-actions">
        {ctx.api.visibleActions().map((name) => (
          <li>
            <Link href={`${ADMIN}/action/${name}`}>{name}</Link>
          </li>
        ))}
      </ul>
    </>
  )
}

/** An update starts from its record: with a blank form it would erase every optional column. */
async function UpdateForm({ ctx, name }: PageProps & { name: string }): Promise<ComponentChildren> {
  const record = await ctx.model(name.slice('Update'.length)).as(ctx.user).get(ctx.get('id'))
  if (record) return <Form action={name} record={record} />
  return (
    <form method="get" action={ctx.url('')}>
      <div class="field">
        <label for="id">{ctx.t('ID of the record')}</label>
        <input id="id" name="id" inputMode="numeric" value={ctx.get('id')} />
        <p class="field-message error">{ctx.get('id') && ctx.t('There is no such record.')}</p>
      </div>
      <button type="submit">{ctx.t('Load it')}</button>
    </form>
  )
}

async function Outcome({ ctx, name }: PageProps & { name: string }): Promise<ComponentChildren> {
  const { success, content } = ctx.result<{ search: { limit(count: number): { all(): Promise<unknown> } } }>(name) ?? {}
  const isSearch = ctx.models().some((model) => name === model.Search.name)
  return success && <pre>{JSON.stringify(isSearch ? await content?.search?.limit(50).all() : content, null, 2)}</pre>
}

export function ActionForm({ ctx }: PageProps): ComponentChildren {
  const name = ctx.get('action') ?? ''
  return (
    <>
      <Title>{name}</Title>
      <Outcome ctx={ctx} name={name} />
      {ctx.models().some((model) => name === model.Update.name) ? (
        <UpdateForm ctx={ctx} name={name} />
      ) : (
        <Form action={name} />
      )}
    </>
  )
}
