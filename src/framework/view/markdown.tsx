import { type ComponentChildren, h } from 'preact'
import { useContext } from 'preact/hooks'
import { CurrentRequest } from './use-ctx.js'

type Props = Record<string, unknown>

function withAppUrl(tag: string, name: string): (props: Props) => ComponentChildren {
  return (props) => {
    const [ctx, url] = [useContext(CurrentRequest), props[name]]
    return h(tag, ctx && typeof url === 'string' ? { ...props, [name]: ctx.linkedUrl(url) } : props)
  }
}

const COMPONENTS = { a: withAppUrl('a', 'href'), img: withAppUrl('img', 'src') }

/** Compiled Markdown calls this. Its links and images get the base path, as it has no `ctx` to add that with. */
export const useMDXComponents = (): typeof COMPONENTS => COMPONENTS
