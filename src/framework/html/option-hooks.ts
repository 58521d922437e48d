// Precompiled markup makes no vnodes, so a library's hook in Preact's `options` would never see its elements.
// This notices such a hook being installed; from then on every element is a vnode.
import 'preact/hooks'
import { options, type VNode } from 'preact'

type Hook = ((node: VNode) => void) | undefined

/** These three have no use for an element on the server. Exempting them keeps their users' pages fast. */
const INDIFFERENT = /[\\/](?:preact[\\/](?:compat|hooks)|@preact[\\/]signals)[\\/]/

/** The hooks themselves, which are quicker to reach here than through `options`. `__b` comes before a node's render. */
export const installed: Record<'vnode' | '__b' | 'diffed' | 'unmount', Hook> = {
  vnode: options.vnode,
  __b: Reflect.get(options, '__b'),
  diffed: options.diffed,
  unmount: options.unmount,
}

export const elements = { areWatched: options.vnode !== undefined }

function notice(name: keyof typeof installed, get: () => Hook): void {
  const set = (hook: Hook): void => {
    const installer = new Error().stack?.split('\n')[2] ?? ''
    if (!INDIFFERENT.test(installer)) elements.areWatched = true
    installed[name] = hook
  }
  Object.defineProperty(options, name, { enumerable: true, configurable: true, get, set })
}

// A getter each, as one that took the name would be slow, and Preact asks for the first with every vnode.
notice('vnode', () => installed.vnode)
notice('__b', () => installed.__b)
notice('diffed', () => installed.diffed)
notice('unmount', () => installed.unmount)
// Redefining properties has made `options` a hash table. V8 makes it a fast object again once it is a prototype.
for (const _ in Object.create(options)) break

export function beforeElement(node: VNode): void {
  installed.__b?.(node)
}

export function afterElement(node: VNode): void {
  installed.diffed?.(node)
  installed.unmount?.(node)
}

/** Runs `work` with plain vnodes, each of which is shown to `watch` before it is rendered. */
export function watchingElements<T>(watch: (node: VNode) => void, work: () => T): T {
  const [{ __b: before }, { areWatched }] = [installed, elements]
  elements.areWatched = true
  installed.__b = (node) => {
    before?.(node)
    watch(node)
  }
  try {
    return work()
  } finally {
    installed.__b = before
    elements.areWatched = areWatched
  }
}
