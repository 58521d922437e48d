import { Layout } from 'jifty-ts'
import type { ComponentChildren } from 'preact'

export default class SiteLayout extends Layout {
  override init(): void {
    this.ctx.navigation.add('Home', '/')
  }

  override renderPage(): ComponentChildren {
    return (
      <>
        <header id="masthead">
          {this.renderSalutation()}
          {this.renderNavigation()}
        </header>
        <main id="content">{this.instrumentContent()}</main>
        {this.renderPageDetritus()}
      </>
    )
  }
}
