import { Slot } from 'jifty-ts'
import type { ComponentChildren } from 'preact'
import SiteLayout from './default'
import './article.css'

export default class ArticleLayout extends SiteLayout {
  override instrumentContent(): ComponentChildren {
    return (
      <div class="article">
        <article>{super.instrumentContent()}</article>
        <Slot name="sidebar" wrap={(content) => <nav aria-label={this.ctx.t('More posts')}>{content}</nav>} />
      </div>
    )
  }
}
