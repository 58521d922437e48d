import { type ComponentChildren, h } from 'preact'
import type { App } from '../app/app.js'
import { renderMessages } from '../forms/messages.js'
import { Deferred, InSyntax } from '../html/instructions.js'
import type { Mark } from '../html/output.js'
import { syntaxFor } from '../html/syntax.js'
import { browserTranslations } from '../i18n/browser-text.js'
import { readTag } from '../i18n/tags.js'
import { randomToken } from '../session/signer.js'
import { andThen } from '../support/awaitable.js'
import { renderAlternates, renderLanguageSwitcher } from '../view/language-switcher.js'
import type { LayoutProps } from '../view/layout.js'
import type { ChosenPage } from '../view/load-page.js'
import type { PageComponent, PageProps } from '../view/page.js'
import { Phase } from '../view/phases.js'
import { RUNTIME, requiredFiles } from '../view/required-assets.js'
import type { RequestContext } from './request-context.js'

function addStyles({ site }: App, files: ReadonlyArray<string | undefined>, urls: string[]): string[] {
  for (const file of files)
    if (file !== undefined) for (const url of site.stylesOf(file)) if (!urls.includes(url)) urls.push(url)
  return urls
}

/** The stylesheets of regions and islands, which a URL can bring into a page that never imported them. */
export function requiredStyles(app: App, marks: readonly Mark[], urls: string[] = []): string[] {
  const fileOf = (name: string): string | undefined =>
    name.startsWith('region:') ? app.registry.regionFiles.get(name.slice('region:'.length)) : name
  return addStyles(app, requiredFiles(marks, 'styles').map(fileOf), urls)
}

/** The runtime comes first, as it has to see the page before any other script has changed it. */
export function requiredScripts({ site }: App, marks: readonly Mark[]): string[] {
  const files = requiredFiles(marks, 'script').filter((file) => file !== RUNTIME.file)
  return (marks.includes(RUNTIME) ? [RUNTIME.file, ...files] : files).flatMap((file) => site.scriptUrl(file) ?? [])
}

export function renderStyles({ site }: App, urls: readonly string[]): ComponentChildren {
  return urls.map((url) => <link rel="stylesheet" href={url} data-vite-dev-id={site.dev?.styleId(url)} />)
}

export function renderScripts(urls: readonly string[], nonce?: string): ComponentChildren {
  return urls.map((url, index) => <script type="module" src={url} nonce={index === 0 ? nonce : undefined} />)
}

/** Plugins' stylesheets come first and the page's last, so that the page wins the cascade. */
function renderAssets(
  ctx: RequestContext,
  page: ChosenPage,
  stockStyles: boolean,
  marks: readonly Mark[],
): ComponentChildren {
  const { app } = ctx
  const { files, stockStylesheet, site } = app
  const own = [files.config, page.meta.layout === undefined ? files.layout : undefined, page.source]
  const scripts = [...(site.dev?.scripts ?? []), ...requiredScripts(app, marks)]
  if (app.policy && marks.includes(RUNTIME)) ctx.scriptNonce = randomToken(16)
  return [
    renderStyles(app, requiredStyles(app, marks, addStyles(app, own, stockStyles ? [stockStylesheet] : []))),
    renderScripts(scripts, ctx.scriptNonce),
    app.languages.isTranslated && renderLanguageTags(ctx, marks),
  ]
}

function renderLanguageTags(ctx: RequestContext, marks: readonly Mark[]): ComponentChildren {
  const forBrowser = marks.includes(RUNTIME) && browserTranslations(ctx.t)
  return [
    forBrowser && <meta id="jifty-text" name="jifty-text" content={forBrowser} />,
    ctx.app.settings.languagePrefix && ctx.status === 200 && renderAlternates(ctx),
  ]
}

function renderRuntimeDetritus({ t }: RequestContext): ComponentChildren {
  return (
    <>
      <div id="jifty-status" role="status">
        <p id="jifty-wait" hidden>
          {t('Working…')}
        </p>
        <p id="jifty-offline" hidden>
          {t('Live updates are paused. Reconnecting…')}
        </p>
      </div>
      <aside id="jifty-keys" aria-label={t('Keyboard shortcuts')} hidden>
        <ul />
      </aside>
    </>
  )
}

function renderPageSubscriptions({ ifUsed: { regions } }: RequestContext): ComponentChildren {
  const token = regions?.tokenFor(undefined, regions.subs)?.token
  return token && [RUNTIME, <template data-live={token} />]
}

function renderPart(ctx: RequestContext, name: Parameters<LayoutProps['part']>[0]): ComponentChildren {
  if (name === 'messages') return <div id="messages">{ctx.mayHaveMessages && renderMessages(ctx, true)}</div>
  if (name === 'languages')
    return ctx.app.languages.isChoice && renderLanguageSwitcher(ctx, ctx.app.settings.languagePrefix)
  const fromPlugins = ctx.app.settings.plugins.map((plugin) => {
    const Part = plugin[name]
    return Part && <Part ctx={ctx} />
  })
  if (name === 'salutation') return fromPlugins
  return [
    fromPlugins,
    name === 'detritus'
      ? new Deferred(Phase.header, (marks) => marks.includes(RUNTIME) && renderRuntimeDetritus(ctx))
      : new Deferred(Phase.title, () => renderPageSubscriptions(ctx)),
  ]
}

/** A page with no layout is written as its reply's type demands, which the page itself may set. */
function contentOf(
  ctx: RequestContext,
  { component, meta, contentType }: ChosenPage,
  props: PageProps,
): ComponentChildren {
  const Page = component as PageComponent
  if (meta.layout !== false && !contentType) return h(Page, props)
  const inSyntax = (content: ComponentChildren): ComponentChildren =>
    new InSyntax(syntaxFor(ctx.res.get('Content-Type') ?? contentType ?? 'text/html'), content)
  if (Page.prototype?.render) return inSyntax(h(Page, props))
  const Typed: PageComponent = (own) => andThen(Page(own), inSyntax)
  return h(Object.defineProperty(Typed, 'name', { value: Page.name }), props)
}

/** What a layout gets to work with. */
export function layoutPropsFor(ctx: RequestContext, page: ChosenPage, props: object | undefined): LayoutProps {
  const { app } = ctx
  const { isTranslated } = app.languages
  return {
    ctx,
    meta: page.meta,
    content: contentOf(ctx, page, { ...(page.params && { params: page.params }), ...props, ctx }),
    siteName: app.settings.name,
    lang: isTranslated ? ctx.language : app.settings.lang,
    dir: isTranslated ? readTag(ctx.language)?.direction : undefined,
    title: isTranslated && page.meta.title ? ctx.t(page.meta.title) : page.meta.title,
    assets: (stockStyles, marks) => renderAssets(ctx, page, stockStyles, marks),
    part: (name) => renderPart(ctx, name),
  }
}
