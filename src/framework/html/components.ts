// Calls components through Preact's private fields. check-preact.ts makes sure that they are what this expects.

import { type ComponentChildren, type Context, options, type VNode } from 'preact'
import { useContext } from 'preact/hooks'
import { installed } from './option-hooks.js'

export type ContextMap = Record<string, unknown>

export interface Instance {
  props: object
  context: unknown
  state?: object
  setState(update: object): void
  render?(props: object, state: object | undefined, context: unknown): ComponentChildren
  getChildContext?(): ContextMap
  componentWillMount?(): void
  componentDidCatch?(error: unknown, info: object): void
  /** The vnode. */
  __v: VNode
  /** The whole context map. */
  __n: ContextMap
  /** The next state. */
  __s?: object
  /** Flags; 8 means dirty, which stops `setState` from scheduling a render. */
  __g?: number
  /** Whether a hook asked a function component to render again. */
  again?: boolean
}

interface ComponentType {
  (this: Instance, props: object, context: unknown): ComponentChildren
  new (props: object, context: unknown): Instance
  prototype?: { render?: unknown }
  /** A context is its own Provider. */
  Provider?: unknown
  /** A context's id. */
  __c?: string
  contextType?: { __c: string; __: unknown }
  getDerivedStateFromProps?(props: object, state: object | undefined): object | null
  getDerivedStateFromError?(error: unknown): object | null
}

export interface ComponentNode {
  type: ComponentType
  props: object
  key?: string | number | null
  /** The instance. */
  __c: Instance
  /** The parent. */
  __: object
}

const hooks = options as unknown as {
  __r?(node: ComponentNode): void
  /** Skip effects. */
  __s?: boolean
}
const watched = installed as Record<keyof typeof installed, ((node: object) => void) | undefined>

const DIRTY = 8
const MAX_RERENDERS = 25

class FunctionInstance implements Instance {
  again = false
  /** Set by `useErrorBoundary`. */
  componentDidCatch: Instance['componentDidCatch']
  __h: undefined
  __H: undefined

  constructor(
    public __v: VNode,
    public props: object,
    public context: unknown,
    public __n: ContextMap,
  ) {}

  setState(): void {
    this.again = true
  }

  forceUpdate(): void {
    this.again = true
  }
}

function renderFunction(
  node: ComponentNode,
  context: unknown,
  contexts: ContextMap,
  caught?: Caught,
): ComponentChildren {
  const instance = new FunctionInstance(node as unknown as VNode, node.props, context, contexts)
  node.__c = instance
  for (let renders = 1; ; renders++) {
    hooks.__r?.(node)
    const rendered = node.type.call(instance, node.props, context)
    if (caught && renders === 1) instance.componentDidCatch?.(caught.error, {})
    if (!instance.again || renders === MAX_RERENDERS) return rendered
    instance.again = false
  }
}

function renderClass(node: ComponentNode, context: unknown, contexts: ContextMap, caught?: Caught): ComponentChildren {
  const { type, props } = node
  const instance = new type(props, context)
  node.__c = Object.assign(instance, { props, context, __v: node, __n: contexts, __g: DIRTY })
  instance.state ??= {}
  instance.__s ??= instance.state
  if (type.getDerivedStateFromProps) instance.setState(type.getDerivedStateFromProps(props, instance.state) ?? {})
  else instance.componentWillMount?.()
  if (caught) {
    instance.setState(type.getDerivedStateFromError?.(caught.error) ?? {})
    instance.componentDidCatch?.(caught.error, {})
  }
  instance.state = instance.__s
  hooks.__r?.(node)
  return instance.render?.(props, instance.state, context)
}

export interface Caught {
  error: unknown
}

let running: ComponentNode | undefined

/** The node of the component that is being called. */
export const runningNode = (): { key?: string | number | null } | undefined => running

/** Calls a component with hooks attached. Its instance is left in `node.__c`. */
export function callComponent(
  node: ComponentNode,
  contexts: ContextMap,
  idRoot: object,
  caught?: Caught,
): ComponentChildren {
  const { contextType, prototype } = node.type
  let context: unknown = contexts
  if (contextType !== undefined) {
    const provider = contexts[contextType.__c] as { props: { value: unknown } } | undefined
    context = provider ? provider.props.value : contextType.__
  }
  node.__ = idRoot
  const skippedEffects = hooks.__s
  hooks.__s = true
  running = node
  watched.__b?.(node)
  try {
    return typeof prototype?.render === 'function'
      ? renderClass(node, context, contexts, caught)
      : renderFunction(node, context, contexts, caught)
  } finally {
    // Detaches hooks now: one called after an `await` must fail, not read another request's component.
    watched.diffed?.(node)
    // Nothing renders twice here. A signal would otherwise hold on to every component that has read it.
    watched.unmount?.(node)
    running = undefined
    hooks.__s = skippedEffects
  }
}

const subscribe = (): void => {}

/** The contexts with one more, whose value is `props.value`. */
export function withContext(contexts: ContextMap, context: object, props: object): ContextMap {
  const below = { ...contexts }
  below[(context as { __c: string }).__c] = { props, sub: subscribe }
  return below
}

/** What is in context below the node, if it is a Provider. Running one would set up subscriptions that nothing uses. */
export function provided({ type, props }: ComponentNode, contexts: ContextMap): ContextMap | undefined {
  return type.Provider === type && type.__c !== undefined ? withContext(contexts, type, props) : undefined
}

/** `useContext` without a hook's state, which only a second render would need. */
export function readContext<T>(context: Context<T>): T {
  if (running === undefined) return useContext(context)
  const { __c: id, __: fallback } = context as unknown as { __c: string; __: T }
  const provider = running.__c.__n[id] as { props: { value: T } } | undefined
  return provider === undefined ? fallback : provider.props.value
}

export function catchesErrors(node: ComponentNode): boolean {
  return node.__c.componentDidCatch !== undefined || node.type.getDerivedStateFromError !== undefined
}

/** Turns the TypeError that Preact gives for a hook called after `await` into advice. */
export function explainLateHook(error: unknown, component: string): unknown {
  if (!(error instanceof TypeError) || !/of null \(reading '(?:__H|context)'\)/.test(error.message)) return error
  if (!/preact/.test(error.stack?.split('\n')[1] ?? '')) return error
  const explained = new Error(
    `${component || 'An async component'} calls a hook after an await. Move every hook above its first await.`,
  )
  explained.stack = error.stack?.replace(/^.*/, `Error: ${explained.message}`)
  return explained
}

/** The parent that Preact's `useId` counts from. */
export function createIdRoot(prefix: string): object {
  return { __m: [prefix, 0] }
}
