import { HeadLink, HeadMeta, Layout, Link } from 'jifty-ts'
import type { ComponentChildren } from 'preact'
import { inOrder, titleOf } from './names.js'
import { ADMIN, listPath } from './paths.js'

export class AdminLayout extends Layout {
  readonly #name = this.ctx.t('{siteName} admin', { siteName: this.siteName })

  override init(): void {
    const { navigation, path } = this.ctx
    for (const model of inOrder(this.ctx))
      navigation.add(titleOf(this.ctx, model), listPath(model), {
        key: model.name,
        active: `${path}/`.startsWith(`${listPath(model)}/`),
      })
    navigation.add('Background jobs', `${ADMIN}/jobs`)
    navigation.add('All actions', `${ADMIN}/action`, { active: this.ctx.path.startsWith(`${ADMIN}/action/`) })
    navigation.add('View site', '/', { active: false })
  }

  override renderTitleInHead(title: string): ComponentChildren {
    return <title>{`${title} · ${this.#name}`}</title>
  }

  override renderPage(): ComponentChildren {
    return (
      <>
        <HeadLink rel="stylesheet" href="/__jifty/admin.css" />
        <HeadMeta name="robots" content="noindex" />
        <header id="masthead">
          <Link class="admin-brand" href={ADMIN}>
            {this.#name}
          </Link>
          {this.renderSalutation()}
        </header>
        <div class="admin">
          {this.renderNavigation()}
          <main id="content">{this.instrumentContent()}</main>
        </div>
        {this.renderPageDetritus()}
      </>
    )
  }
}
