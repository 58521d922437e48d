import {
  before,
  type Context,
  definePlugin,
  dispatcher,
  Link,
  on,
  type PageProps,
  type Plugin,
  Title,
  under,
} from 'jifty-ts'
import type { ComponentChildren } from 'preact'
import { bulkAction, renderConfirmation } from './bulk.js'
import { crud, crudRegion } from './crud.js'
import { CrudView } from './crud-view.js'
import { sendExport } from './export.js'
import { ChangeJobs, JobList } from './jobs.js'
import { AdminLayout } from './layout.js'
import { titleOf } from './names.js'
import { ADMIN, LIST } from './paths.js'
import { renderRecord, renderRecordEditor } from './record.js'
import { ActionForm, ActionList, Overview } from './screens.js'

export { CrudView, crud }

function guard(ctx: Context): void {
  if (ctx.user.isSuperuser === true) return
  if (ctx.user.id === undefined && ctx.api.isVisible('Login')) ctx.tangent('/login')
  ctx.abort(403, 'This part of the site is for its admins.')
}

function Notice({ ctx }: PageProps): ComponentChildren {
  return (
    ctx.user.isSuperuser === true && (
      <aside class="admin-notice" aria-label={ctx.t('Admin mode')}>
        {ctx.t('Admin mode: you can see and change everything.')}{' '}
        {!ctx.path.startsWith(ADMIN) && <Link href={ADMIN}>{ctx.t('Open the admin site')}</Link>}
      </aside>
    )
  )
}

/** `/__jifty/admin`: every model, action and job, for superusers. `view` replaces parts of the CRUD view. */
export function admin({ view: View = CrudView }: { view?: typeof CrudView } = {}): Plugin {
  const makeView = (...given: ConstructorParameters<typeof CrudView>): CrudView =>
    Object.assign(new View(...given), { isInAdmin: true })
  const viewOf = (ctx: Context, model = ctx.get('model') ?? ''): CrudView => makeView(ctx, ctx.model(model), LIST)
  const idIn = (ctx: Context): string => ctx.get('record') ?? ''
  const Crud = crudRegion(makeView)
  const screens: Record<string, (props: PageProps) => ComponentChildren> = {
    '': Overview,
    '/jobs': JobList,
    '/action': ActionList,
    '/_action': ActionForm,
    '/_model': ({ ctx }) => (
      <>
        <Title>{titleOf(ctx, viewOf(ctx).model)}</Title>
        <Crud regionName={LIST} model={ctx.get('model') ?? ''} />
      </>
    ),
    '/_bulk': ({ ctx }) => renderConfirmation(viewOf(ctx)),
    '/_record': ({ ctx }) => renderRecord(viewOf(ctx), idIn(ctx), ({ name }) => viewOf(ctx, name)),
    '/_editor': ({ ctx }) => renderRecordEditor(viewOf(ctx), idIn(ctx)),
  }
  const forModel =
    (answer: (ctx: Context) => unknown) =>
    (ctx: Context, name = '', id = ''): unknown => {
      ctx.set('model', name)
      ctx.set('record', id)
      return ctx.models().some((model) => model.name === name) && answer(ctx)
    }
  return definePlugin({
    name: 'admin',
    actions: [ChangeJobs, bulkAction(viewOf)],
    regions: { '/__admin/crud': Crud },
    pages: Object.fromEntries(
      Object.entries(screens).map(([path, screen]) => [
        ADMIN + path,
        { default: screen, meta: { layout: AdminLayout } },
      ]),
    ),
    dispatcher: dispatcher(
      before(ADMIN, guard),
      under(ADMIN, [
        on(
          'model/*',
          forModel((ctx) => ctx.show('_model')),
        ),
        on(
          'model/*/#',
          forModel((ctx) => ctx.show('_record')),
        ),
        on(
          'model/*/#/edit',
          forModel((ctx) => ctx.show('_editor')),
        ),
        on(
          'model/*/bulk',
          forModel((ctx) => ctx.show('_bulk')),
        ),
        on(
          'model/*/export.csv',
          forModel((ctx) => sendExport(viewOf(ctx))),
        ),
        on('action/*', (ctx, name) => {
          ctx.set('action', name)
          if (ctx.api.isVisible(name)) ctx.show('_action')
        }),
      ]),
    ),
    publicDir: new URL('./public', import.meta.url),
    detritus: Notice,
  })
}
