import { stringify } from 'devalue'
import { type ComponentChildren, createContext, type FunctionComponent, h } from 'preact'
import { useContext } from 'preact/hooks'
import { Isolated } from '../html/instructions.js'
import { UsageError } from '../support/errors.js'
import { ISLAND_RUNTIME, RequiredAsset } from './required-assets.js'
import { useInnerCtx } from './use-ctx.js'

const InsideIsland = createContext(false)
const MOMENTS = ['load', 'idle', 'visible']

function serialize(props: object, file: string): string {
  if ('children' in props && typeof props.children !== 'string') {
    throw new UsageError(
      `The island ${file} was given children, which cannot be sent to the browser. Pass plain data as props.`,
    )
  }
  try {
    return stringify(props)
  } catch (cause) {
    const { path = '' } = cause as { path?: string }
    throw new UsageError(
      `props${path} of the island ${file} cannot be sent to the browser. Pass plain data, not functions or class instances.`,
      { cause },
    )
  }
}

/** What server code gets when it imports an island's file. The Vite plugin calls this. */
export function island(module: { default?: FunctionComponent; hydrate?: string }, file: string): FunctionComponent {
  const { default: Component, hydrate = 'load' } = module
  if (typeof Component !== 'function')
    throw new UsageError(`${file} needs a component as its default export. Start a helper’s name with _.`)
  if (!MOMENTS.includes(hydrate)) throw new UsageError(`hydrate in ${file} must be one of: ${MOMENTS.join(', ')}.`)
  return function Island(props: object): ComponentChildren {
    const isNested = useContext(InsideIsland)
    const ctx = useInnerCtx()
    if (isNested) return h(Component, props)
    const idPrefix = ctx.uniqueId()
    const attributes = {
      'data-src': ctx.base + ctx.scriptUrl(file),
      'data-props': serialize(props, file),
      'data-when': hydrate,
      'data-ids': idPrefix,
    }
    const content = new Isolated(idPrefix, <InsideIsland value={true}>{h(Component, props)}</InsideIsland>)
    return [ISLAND_RUNTIME, new RequiredAsset('styles', file), h('jifty-island', attributes, content)]
  }
}
