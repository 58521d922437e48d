import type { ComponentChildren } from 'preact'
import type { Fragments } from '../client/wire.js'
import { type Mark, WITH_KEYS } from '../html/output.js'
import { render } from '../html/render.js'
import { HALT } from '../support/halt.js'
import { traced } from '../support/trace.js'
import { collectHead, renderTags } from '../view/head.js'
import { CurrentRequest } from '../view/use-ctx.js'
import { renderScripts, renderStyles, requiredScripts, requiredStyles } from './layout-props.js'
import type { RequestContext } from './request-context.js'

/** Renders parts of a page one after another, and gathers what they need in the head. */
export class FragmentBatch {
  readonly #marks: Mark[] = []
  readonly #fragments: string[] = []

  constructor(private readonly ctx: RequestContext) {}

  async html(build: () => ComponentChildren): Promise<string> {
    const { ctx } = this
    const Part = build
    const { html, marks } = await render(
      <CurrentRequest value={ctx}>
        {WITH_KEYS}
        <Part />
      </CurrentRequest>,
      { base: ctx.base, idPrefix: ctx.uniqueId() },
    )
    if (ctx.outcome !== undefined) throw HALT
    this.#marks.push(...marks)
    return html
  }

  async add(build: () => ComponentChildren): Promise<void> {
    this.#fragments.push(
      await traced(
        () => ({ kind: 'render', name: 'a fragment' }),
        () => this.html(build),
      ),
    )
  }

  async result(): Promise<Fragments> {
    const { app, base } = this.ctx
    const withBase = (urls: string[]): string[] => urls.map((url) => base + url)
    const [styles, scripts] = [requiredStyles(app, this.#marks), requiredScripts(app, this.#marks)]
    const tags = collectHead(this.#marks)
    const head = [
      renderTags(tags, 'meta'),
      renderStyles(app, styles),
      renderScripts(scripts),
      renderTags(tags, 'link'),
      renderTags(tags, 'script'),
    ]
    return {
      fragments: this.#fragments,
      head: (await render(head, { base })).html,
      styles: withBase(styles),
      scripts: withBase(scripts),
    }
  }
}
