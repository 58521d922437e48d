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
import { crud } from './crud.js'
import { CrudView } from './crud-view.js'
import { ChangeJobs, JobList } from './jobs.js'
import { ADMIN, AdminLayout } from './layout.js'
import { titleOf } from './names.js'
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
export function admin({ view = CrudView }: { view?: typeof CrudView } = {}): Plugin {
  const Crud = crud(view)
  const ModelPage = ({ ctx }: PageProps): ComponentChildren => (
    <>
      <Title>{titleOf(ctx, ctx.model(ctx.get('model') ?? ''))}</Title>
      <Crud regionName="list" model={ctx.get('model') ?? ''} />
    </>
  )
  const screens = {
    '': Overview,
    '/jobs': JobList,
    '/action': ActionList,
    '/_action': ActionForm,
    '/_model': ModelPage,
  }
  const showIf = (ctx: Context, kind: 'model' | 'action', name: string, exists: boolean): void => {
    ctx.set(kind, name)
    if (exists) ctx.show(`_${kind}`)
  }
  return definePlugin({
    name: 'admin',
    actions: [ChangeJobs],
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
        on('model/*', (ctx, name) =>
          showIf(
            ctx,
            'model',
            name,
            ctx.models().some((model) => model.name === name),
          ),
        ),
        on('action/*', (ctx, name) => showIf(ctx, 'action', name, ctx.api.isVisible(name))),
      ]),
    ),
    publicDir: new URL('./public', import.meta.url),
    detritus: Notice,
  })
}
