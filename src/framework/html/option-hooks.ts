// Precompiled markup makes no vnodes, so a library's hook in Preact's `options` would never see its elements.
// This notices such a hook being installed; from then on every element is a vnode.
import 'preact/hooks'
import { options, type VNode } from 'preact'

type Hook = ((node: VNode) => void) | undefined

/** These three have no use for an element on the server. Exempting them keeps their users' pages fast. */
const INDIFFERENT = /[\\/](?:preact[\\/](?:compat|hooks)|@preact[\\/]signals)[\\/]/

/** `__b` is called before a node is rendered. */
const installed = { vnode: undefined, __b: undefined, diffed: undefined, unmount: undefined } as Record<string, Hook>

export const elements = { areWatched: options.vnode !== undefined }

for (const name of Object.keys(installed)) {
  installed[name] = Reflect.get(options, name)
  Object.defineProperty(options, name, {
    enumerable: true,
    configurable: true,
    get: () => installed[name],
    set(hook: Hook) {
      const installer = new Error().stack?.split('\n')[2] ?? ''
      if (!INDIFFERENT.test(installer)) elements.areWatched = true
      installed[name] = hook
    },
  })
}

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
