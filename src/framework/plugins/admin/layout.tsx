import { HeadLink, HeadMeta, Layout, Link } from 'jifty-ts'
import type { ComponentChildren } from 'preact'

export const ADMIN = '/__jifty/admin'

export class AdminLayout extends Layout {
  override init(): void {
    const { navigation } = this.ctx
    for (const { name } of this.ctx.models().toSorted((a, b) => a.name.localeCompare(b.name)))
      navigation.add(name, `${ADMIN}/model/${name}`)
    navigation.add('Background jobs', `${ADMIN}/jobs`)
    navigation.add('All actions', `${ADMIN}/action`, { active: this.ctx.path.startsWith(`${ADMIN}/action/`) })
  }

  override renderTitleInHead(title: string): ComponentChildren {
    return <title>{`${title} · ${this.siteName} admin`}</title>
  }

  override renderPage(): ComponentChildren {
    return (
      <>
        <HeadLink rel="stylesheet" href="/__jifty/admin.css" />
        <HeadMeta name="robots" content="noindex" />
        <header id="masthead">
          <Link class="admin-brand" href={ADMIN}>
            {this.siteName} admin
          </Link>
          <Link href="/">View site</Link>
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
