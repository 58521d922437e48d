import { randomUUID } from 'node:crypto'
import { type ComponentChildren, createContext, type FunctionComponent, h } from 'preact'
import { useContext } from 'preact/hooks'
import type { IslandData } from '../client/wire.js'
import { IdScope, ServerMarkup, SLOT } from '../html/both-sides.js'
import { raw, scriptJson } from '../html/escape.js'
import { InPlace, InSyntax, type Place } from '../html/instructions.js'
import { type Inside, renderIsland } from '../html/render-island.js'
import type { InnerContext } from '../request/context.js'
import { UsageError } from '../support/errors.js'
import { splitProps } from './island-props.js'
import { ISLAND_RUNTIME, RequiredAsset } from './required-assets.js'
import { useInnerCtx } from './use-ctx.js'

const InsideIsland = createContext(false)
const MOMENTS = ['load', 'idle', 'visible']
/** Markup that may be, or become, the kind that has to be a direct child of a table, a list or the like. */
const NEEDS_ITS_PARENT =
  /^(?:<!--[^>]*-->|\s)*(?:$|<(?:t[rdh]|t(?:head|body|foot)|caption|col(?:group)?|li|d[td]|opt(?:ion|group)|summary|legend|figcaption|source|track)[\s/>])/
const TABLE_PART = /^(?:table|thead|tbody|tfoot|tr|colgroup|select|optgroup)$/

interface Use {
  ctx: InnerContext
  Component: FunctionComponent
  file: string
  when: string
  props: object
}

/** Comments mark where an island starts and ends, as they alone may stand anywhere. */
function openingComment(data: IslandData): string {
  const json = scriptJson(data).replaceAll('>', '\\u003e')
  return `<!--jifty-island ${json}-->`
}

/** On the server, `new URL('./a.png', import.meta.url)` names a file. The page needs the URL that it has in a browser. */
function withServedUrls(markup: string, ctx: InnerContext): string {
  return markup.replace(/file:\/\/\/[^\s"'<>#?&)]+/g, (url) => ctx.assetUrl(url) ?? url)
}

async function renderUse(
  { ctx, Component, file, when, props }: Use,
  place: Place,
  ids: string,
): Promise<ComponentChildren> {
  const { data, serialized, slots } = splitProps(props, file)
  const standIns = [...slots.keys()].map((name) => [name, <ServerMarkup slot={`${ids} ${name}`} />])
  const tree = (
    <InsideIsland value={true}>
      <IdScope prefix={ids}>{h(Component, { ...data, ...Object.fromEntries(standIns) })}</IdScope>
    </InsideIsland>
  )

  // Each slot is cut out at a word that no text holds, and rendered by the page's renderer, which can wait.
  const cut = slots.size > 0 ? randomUUID() : undefined
  const shown: Array<{ name: string; inside: Inside }> = []
  const markup = await renderIsland(tree, place, ctx.base, (slot, inside, parent) => {
    const name = slot.slice(ids.length + 1)
    if (TABLE_PART.test(parent))
      throw new UsageError(
        `The island ${file} puts its ${name} beside other content in a <${parent}>. Make it the only child there.`,
      )
    return `${cut}${shown.push({ name, inside }) - 1}${cut}`
  })
  const pieces = (cut ? markup.split(cut) : [markup]).map((piece, index) => {
    const slot = index % 2 === 1 ? shown[Number(piece)] : undefined
    return slot
      ? new InSyntax(slot.inside.syntax, slots.get(slot.name), slot.inside.chosen)
      : raw(withServedUrls(piece, ctx))
  })
  const forLater = [...slots]
    .filter(([name]) => !shown.some((slot) => slot.name === name))
    .map(([name, content]) => h('template', { [SLOT]: `${ids} ${name}` }, content))

  const src = ctx.base + ctx.scriptUrl(file)
  const { id } = data as { id?: unknown }
  const about = typeof id === 'string' || typeof id === 'number' ? String(id) : undefined
  const runtime = ctx.scriptUrl(ISLAND_RUNTIME.file).split('/').pop() as string
  const opening = openingComment({ src, when, ids, props: serialized, slots: [...slots.keys()], about, runtime })
  const content = [raw(opening), pieces, forLater, raw('<!--/jifty-island-->')]
  return place.syntax !== 'html' || NEEDS_ITS_PARENT.test(markup) ? content : h('jifty-island', null, content)
}

/** What server code gets when it imports an island's file. The Vite plugin calls this. */
export function island(module: { default?: FunctionComponent; hydrate?: string }, file: string): FunctionComponent {
  const { default: Component, hydrate: when = 'load' } = module
  if (typeof Component !== 'function')
    throw new UsageError(`${file} needs a component as its default export. Start a helper’s name with _.`)
  if (!MOMENTS.includes(when)) throw new UsageError(`hydrate in ${file} must be one of: ${MOMENTS.join(', ')}.`)
  return function Island(props: object): ComponentChildren {
    const isNested = useContext(InsideIsland)
    const ctx = useInnerCtx()
    if (isNested) return h(Component, props)
    const use = { ctx, Component, file, when, props }
    const ids = ctx.uniqueId()
    return [ISLAND_RUNTIME, new RequiredAsset('styles', file), new InPlace((place) => renderUse(use, place, ids))]
  }
}
