import { HeadLink, HeadMeta, Layout } from 'jifty-ts'
import type { ComponentChildren } from 'preact'
import './site.css'

export default class SiteLayout extends Layout {
  override init(): void {
    const { navigation, path } = this.ctx
    navigation.add('Home', '/')
    navigation.add('Blog', '/blog', { active: path.startsWith('/blog/') })
    navigation.add('About', '/about')
    navigation.add('Contact', '/contact', { active: path.startsWith('/contact/') })
  }

  override renderTitleInHead(title: string): ComponentChildren {
    return super.renderTitleInHead(title && `${title} · ${this.siteName}`)
  }

  override renderNavigation(): ComponentChildren {
    return (
      <>
        <a class="brand" href={this.ctx.url('/')}>
          <img src={this.ctx.url('/favicon.svg')} alt="" width={28} height={28} />
          {this.siteName}
        </a>
        {super.renderNavigation()}
      </>
    )
  }

  override renderPage(): ComponentChildren {
    return (
      <>
        <HeadLink rel="icon" href="/favicon.svg" />
        <HeadLink rel="alternate" type="application/atom+xml" title="Atom" href="/feed/atom" />
        <HeadLink rel="alternate" type="application/rss+xml" title="RSS" href="/feed/rss" />
        <HeadMeta name="description" content={this.ctx.t('The example site of jifty-ts.')} />
        {super.renderPage()}
        <footer>{this.ctx.t('The example site of jifty-ts. Its source is the project’s src folder.')}</footer>
      </>
    )
  }
}
