import type { ComponentChildren } from 'preact'
import { escapeHtml, raw } from '../html/escape.js'
import { Deferred } from '../html/instructions.js'
import type { Mark } from '../html/output.js'
import type { Context } from '../request/context.js'
import { collectHead, type HeadLinkProps, PageContent, renderTags } from './head.js'
import { renderMenu } from './menu.js'
import { Phase } from './phases.js'

/** A page's `meta` export. Layouts read it, your own keys included, as `this.meta`. */
export interface PageMeta {
  title?: string
  /** Another layout than the default, or `false` for none. */
  layout?: LayoutClass | false
  [key: string]: unknown
}

/** What the framework hands a layout. */
export interface LayoutProps {
  ctx: Context
  meta: PageMeta
  /** @internal */
  content: ComponentChildren
  siteName: string
  lang: string
  /** @internal */
  dir: 'ltr' | 'rtl' | undefined
  /** @internal `meta.title`, translated. */
  title: string | undefined
  /** @internal The stylesheets and scripts that the page's modules need. */
  assets(stockStyles: boolean, marks: readonly Mark[]): ComponentChildren
  /** @internal Parts that other folders and plugins contribute. */
  part(name: 'languages' | 'salutation' | 'messages' | 'detritus' | 'bodyEnd'): ComponentChildren
}

export type LayoutClass = new (layoutProps: LayoutProps) => Layout

/**
 * Wraps a page. Subclass it and override the parts to change; any override may be async, and may use `super`.
 * One instance serves one request.
 */
export class Layout {
  readonly ctx: Context
  readonly meta: PageMeta
  /** The app's name from the configuration. */
  readonly siteName: string
  /** The language on `<html>`. */
  lang: string
  /** Starts as `meta.title`. From the in-page title onwards, it is the page's final title. */
  title: string
  /** Whether to link the framework's stylesheet. */
  stockStyles = true
  readonly #layoutProps: LayoutProps

  constructor(layoutProps: LayoutProps) {
    this.#layoutProps = layoutProps
    this.ctx = layoutProps.ctx
    this.meta = layoutProps.meta
    this.siteName = layoutProps.siteName
    this.lang = layoutProps.lang
    this.title = layoutProps.title ?? ''
  }

  /** Runs before anything is rendered. The place to build menus and load what the layout shows. */
  init(): void | Promise<void> {}

  /** The whole document. The header is rendered last, so that content can add to it. */
  render(): ComponentChildren {
    return [this.#later(Phase.header, () => this.renderHeader()), this.renderBody(), this.renderFooter()]
  }

  /** The doctype and the opening `<html>` tag. */
  renderDoctype(): ComponentChildren {
    const { dir } = this.#layoutProps
    return raw(`<!doctype html><html lang="${escapeHtml(this.lang)}"${dir ? ` dir="${dir}"` : ''}>`)
  }

  /** The doctype and the `<head>`. */
  renderHeader(): ComponentChildren {
    return [this.renderDoctype(), this.#later(Phase.headTags, (marks) => this.#renderHead(marks))]
  }

  /** The `<title>`. A page with no title gets the site's name. */
  renderTitleInHead(title: string): ComponentChildren {
    return <title>{title || this.siteName}</title>
  }

  /** The `<link>` tags that `<HeadLink>` asked for. */
  renderLinksInHead(links: HeadLinkProps[]): ComponentChildren {
    return links.map((link) => <link {...link} />)
  }

  /** The `<body>`. To rearrange the page, override `renderPage` instead. */
  renderBody(): ComponentChildren {
    return (
      <body>
        {this.renderPage()}
        {this.#layoutProps.part('bodyEnd')}
      </body>
    )
  }

  /** The skeleton of the page: salutation, navigation, content and detritus. */
  renderPage(): ComponentChildren {
    return (
      <>
        <header id="masthead">
          {this.renderSalutation()}
          {this.#later(Phase.menus, () => this.renderNavigation())}
        </header>
        <main id="content">{this.instrumentContent()}</main>
        {this.renderPageDetritus()}
      </>
    )
  }

  /** Who is signed in, and the language switcher. */
  renderSalutation(): ComponentChildren {
    return (
      <div id="salutation">
        {this.#layoutProps.part('salutation')}
        {this.renderLanguageSwitcher()}
      </div>
    )
  }

  /** Nothing, unless the app has several languages. */
  renderLanguageSwitcher(): ComponentChildren {
    return this.#layoutProps.part('languages')
  }

  /** The site's menu, `ctx.navigation`. */
  renderNavigation(): ComponentChildren {
    return this.#later(Phase.menus, () => renderMenu(this.ctx.navigation, this.ctx, 'navigation', /* t */ 'Site'))
  }

  /** The in-page title, then the content. The title is rendered once the content has had its say. */
  instrumentContent(): ComponentChildren {
    return [this.#later(Phase.title, () => this.renderTitleInPage(this.title)), this.renderContent()]
  }

  /** The heading, the page's menu and the messages of actions. Called for a page with no title too. */
  renderTitleInPage(title: string): ComponentChildren {
    return (
      <>
        {title && <h1 class="title">{title}</h1>}
        {renderMenu(this.ctx.pageNavigation, this.ctx, 'page-navigation', /* t */ 'Page')}
        {this.#layoutProps.part('messages')}
      </>
    )
  }

  /** The page itself. */
  renderContent(): ComponentChildren {
    return <PageContent value={this}>{this.#layoutProps.content}</PageContent>
  }

  /** Shown where the content has a `<HeadLink>`: a feed icon, say. Nothing by default. */
  renderLinkInPage(_link: HeadLinkProps): ComponentChildren {
    return null
  }

  /** The small print that the framework needs in a page. */
  renderPageDetritus(): ComponentChildren {
    return this.#layoutProps.part('detritus')
  }

  /** The closing `</html>` tag. */
  renderFooter(): ComponentChildren {
    return raw('</html>')
  }

  #later(phase: number, render: (marks: readonly Mark[]) => ComponentChildren): ComponentChildren {
    return new Deferred(phase, (marks) => {
      const chosen = collectHead(marks).find(({ tag }) => tag === 'title')
      if (chosen && (chosen.fromPage || this.meta.title === undefined)) this.title = chosen.text
      return render(marks)
    })
  }

  #renderHead(marks: readonly Mark[]): ComponentChildren {
    const tags = collectHead(marks)
    const links = tags
      .filter(({ tag }) => tag === 'link')
      .map(({ attributes }) => attributes as unknown as HeadLinkProps)
    const hasViewport = tags.some(({ attributes }) => attributes.name === 'viewport')
    return (
      <head>
        <meta charset="utf-8" />
        {!hasViewport && <meta name="viewport" content="width=device-width, initial-scale=1" />}
        {this.renderTitleInHead(this.title)}
        {renderTags(tags, 'meta')}
        {this.#layoutProps.assets(this.stockStyles, marks)}
        {this.renderLinksInHead(links)}
        {renderTags(tags, 'script')}
      </head>
    )
  }
}
