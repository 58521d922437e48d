import { type ComponentChildren, Fragment, isValidElement, type VNode } from 'preact'
import { withBase } from './base-path.js'
import { type Bytes, Encoded } from './bytes.js'
import {
  type Caught,
  type ComponentNode,
  type ContextMap,
  callComponent,
  catchesErrors,
  createIdRoot,
  explainLateHook,
  provided,
  withContext,
} from './components.js'
import { readElement } from './element.js'
import { escapeXml, RawHtml } from './escape.js'
import {
  Boundary,
  Captured,
  Deferred,
  Framed,
  InPlace,
  InSyntax,
  type Place,
  Providing,
  Within,
} from './instructions.js'
import { KEY_END, takesKeys } from './keys.js'
import { afterElement, beforeElement, elements } from './option-hooks.js'
import { LateText, Mark, Output } from './output.js'
import { type Rendered, RenderPass } from './render-pass.js'
import { blame, type Source, sourceOf } from './source-place.js'
import { StartTag } from './start-tag.js'
import { writeStyle } from './style.js'
import type { Syntax } from './syntax.js'
import { expand, type Plan, type Step, TemplateNode } from './template.js'

const QUOTATION_MARK = new Encoded('"')

/** What a node inherits from its ancestors. */
interface Scope extends Place {
  pass: RenderPass
  idRoot: object
  fail(error: unknown): void
}

interface RenderOptions {
  base?: string
  /** Keeps `useId` values apart when this markup joins a page that is already open. */
  idPrefix?: string
}

/** Renders a Preact tree whose components, and children, may be promises. */
export function render(node: ComponentChildren, { base = '', idPrefix = 'P0' }: RenderOptions = {}): Promise<Rendered> {
  return new Promise((resolve, reject) => {
    const pass = new RenderPass(base, resolve, reject)
    const scope: Scope = {
      pass,
      contexts: {},
      idRoot: createIdRoot(idPrefix),
      syntax: 'html',
      chosen: undefined,
      fail: (error) => pass.fail(error),
    }
    attempt(scope, () => renderNode(node, scope, pass.output))
    pass.settle()
  })
}

function attempt(scope: Scope, work: () => void): void {
  if (scope.pass.finished) return
  try {
    work()
  } catch (error) {
    scope.fail(error)
  }
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof value === 'object' && value !== null && typeof (value as PromiseLike<unknown>).then === 'function'
}

function writeText(text: string, syntax: Syntax, bytes: Bytes): void {
  if (syntax === 'raw' || syntax === 'text') bytes.text(text)
  else if (syntax === 'xml') bytes.text(escapeXml(text))
  else bytes.escaped(text)
}

function renderNode(node: unknown, scope: Scope, out: Output): void {
  if (typeof node === 'string') writeText(node, scope.syntax, out.bytes)
  else if (typeof node === 'number' || typeof node === 'bigint') out.bytes.text(`${node}`)
  else if (typeof node !== 'object' || node === null) return
  else if (Array.isArray(node)) for (let index = 0; index < node.length; index++) renderNode(node[index], scope, out)
  else if (node instanceof TemplateNode) renderTemplate(node, scope, out)
  else if (isValidElement(node)) renderVNode(node, scope, out)
  else renderInstruction(node, scope, out)
}

function renderTemplate(node: TemplateNode, scope: Scope, out: Output): void {
  const plan = node.expanded !== undefined || elements.areWatched ? undefined : node.template.plan(scope.syntax)
  if (plan === undefined) {
    renderVNode(expand(node), scope, out)
    return
  }
  const key = node.template.keyIn(node.values)
  if (key == null || !takesKeys(scope.syntax)) {
    renderPlan(plan, node.values, scope, out)
    return
  }
  out.noteKey(key)
  renderPlan(plan, node.values, scope, out)
  out.noteKey(KEY_END)
}

function renderPlan({ steps, after }: Plan, values: readonly unknown[], scope: Scope, out: Output): void {
  let { bytes } = out
  for (let index = 0; index < steps.length; index++) {
    const { hole, constant, before, opened, attribute, syntax } = steps[index] as Step
    const value = hole < 0 ? constant : values[hole]
    if (attribute !== undefined && typeof value === 'string' && value !== '') {
      bytes.encoded(opened)
      bytes.escaped(attribute.clean(value, scope.pass.base))
      bytes.encoded(QUOTATION_MARK)
      continue
    }
    bytes.encoded(before)
    if (value === undefined) continue
    if (attribute?.name === 'style' && value?.constructor === Object) writeStyle(value, scope.pass.base, bytes)
    else if (attribute !== undefined) bytes.text(attribute.write(value, scope.pass.base))
    else if (typeof value === 'string') bytes.escaped(value)
    else if (typeof value === 'number') bytes.text(`${value}`)
    else {
      renderNode(value, syntax === scope.syntax ? scope : { ...scope, syntax }, out)
      bytes = out.bytes
    }
  }
  bytes.encoded(after)
}

function renderVNode(node: VNode, scope: Scope, out: Output): void {
  const isKeyed = node.key != null && takesKeys(scope.syntax)
  if (isKeyed) out.noteKey(node.key)
  renderByType(node, scope, out)
  if (isKeyed) out.noteKey(KEY_END)
}

function renderByType(node: VNode, scope: Scope, out: Output): void {
  if (node.type === Fragment) renderNode(node.props.children, scope, out)
  else if (typeof node.type !== 'function') renderElement(node, scope, out)
  else {
    const contexts = provided(node as unknown as ComponentNode, scope.contexts)
    const source = sourceOf(node)
    if (contexts !== undefined) renderNode(node.props.children, withContexts(scope, contexts), out)
    else if (source === undefined) renderComponent(node as unknown as ComponentNode, scope, out)
    else renderBlaming(source, node as unknown as ComponentNode, scope, out)
  }
}

function renderBlaming(source: Source, node: ComponentNode, scope: Scope, out: Output): void {
  try {
    renderComponent(node, { ...scope, fail: (error) => scope.fail(blame(error, source)) }, out)
  } catch (error) {
    throw blame(error, source)
  }
}

function withContexts({ pass, idRoot, syntax, chosen, fail }: Scope, contexts: ContextMap): Scope {
  return { pass, contexts, idRoot, syntax, chosen, fail }
}

function renderComponent(node: ComponentNode, scope: Scope, out: Output, caught?: Caught): void {
  let rendered: ComponentChildren
  try {
    rendered = callComponent(node, scope.contexts, scope.idRoot, caught)
  } catch (thrown) {
    if (!isThenable(thrown)) throw thrown
    // The Suspense convention: a thrown promise means "call me again when this settles".
    renderPromise(resolveTo(thrown, node), scope, out)
    return
  }
  const added = node.__c.getChildContext?.()
  const inner = added === undefined ? scope : { ...scope, contexts: { ...scope.contexts, ...added } }
  if (rendered instanceof Promise) renderPromise(rendered, inner, out, node.type.name)
  else if (caught !== undefined || !catchesErrors(node)) renderNode(rendered, inner, out)
  else renderGuarded(rendered, inner, out, rerenderOnError(node, scope))
}

// These two are apart because a closure inside renderComponent would cost an allocation on every call.
async function resolveTo<T>(wait: PromiseLike<unknown>, value: T): Promise<T> {
  await wait
  return value
}

function rerenderOnError(node: ComponentNode, scope: Scope): (error: unknown, place: Output) => void {
  return (error, place) => renderComponent(node, scope, place, { error })
}

function renderElement(node: VNode, scope: Scope, out: Output): void {
  const isWatched = elements.areWatched
  if (isWatched) beforeElement(node)
  const { start, children, syntax, chosen, finish, end } = readElement(node, scope, scope.pass.base)
  out.bytes.text(start)
  const inside = syntax === scope.syntax && chosen === scope.chosen ? scope : { ...scope, syntax, chosen }
  renderNode(children, inside, finish ? out.reserve(finish) : out)
  out.bytes.text(end)
  if (isWatched) afterElement(node)
}

function renderInstruction(node: object, scope: Scope, out: Output): void {
  if (node instanceof RawHtml) {
    out.bytes.text(withBase(node.html, scope.pass.base))
  } else if (node instanceof Mark) {
    scope.pass.marksAreStale = true
    out.add(node)
  } else if (node instanceof Framed) {
    renderFramed(node, scope, out)
  } else if (node instanceof Providing) {
    renderNode(node.children, withContexts(scope, withContext(scope.contexts, node.context, node)), out)
  } else if (node instanceof StartTag) {
    renderPlan(node.plan, node.values, scope, out)
  } else if (node instanceof LateText) {
    out.add(node)
  } else if (node instanceof Deferred) {
    defer(node.phase, node.render, scope, out.reserve())
  } else if (node instanceof Captured) {
    node.mark.content = new Output(out.draft)
    renderInstruction(node.mark, scope, out)
    renderNode(node.children, scope, node.mark.content)
  } else if (node instanceof InSyntax) {
    renderNode(node.children, { ...scope, syntax: node.syntax, chosen: node.chosen }, out)
  } else if (node instanceof InPlace) {
    renderNode(node.render(scope), scope, out)
  } else if (node instanceof Within) {
    node.around(() => renderNode(node.children, scope, out))
  } else if (node instanceof Boundary) {
    renderGuarded(node.children, scope, out, (error, place) => renderNode(node.fallback(error), scope, place))
  } else if (isThenable(node)) {
    renderPromise(Promise.resolve(node), scope, out)
  } else {
    throw new Error(explainChild(node))
  }
}

function defer(phase: number, make: Deferred['render'], scope: Scope, place: Output): void {
  scope.pass.defer({ phase, run: (marks) => attempt(scope, () => renderNode(make(marks), scope, place)) })
}

function renderFramed({ phase, before, children, after }: Framed, scope: Scope, out: Output): void {
  const { postponed } = scope.pass
  const front = before && out.reserve()
  renderNode(children, scope, out)
  if (scope.pass.postponed === postponed) {
    if (front) renderNode(before(), scope, front)
    renderNode(after(), scope, out)
  } else {
    if (front) defer(phase, before, scope, front)
    defer(phase, after, scope, out.reserve())
  }
}

function explainChild(node: object): string {
  if ('$$typeof' in node)
    return 'An element made by React cannot be a child in Preact’s TSX. Run: npm install react@npm:@preact/compat react-dom@npm:@preact/compat'
  const kind = Object.getPrototypeOf(node)?.constructor?.name ?? 'Object'
  return `A value of type ${kind} cannot be a child in TSX. Turn it into a string, an array or an element.`
}

function renderPromise(promise: Promise<unknown>, scope: Scope, out: Output, component = ''): void {
  const place = out.reserve()
  scope.pass.wait()
  promise.then(
    (value) => {
      attempt(scope, () => renderNode(value, scope, place))
      scope.pass.settle()
    },
    (error) => {
      scope.fail(explainLateHook(error, component))
      scope.pass.settle()
    },
  )
}

function renderGuarded(
  node: unknown,
  scope: Scope,
  out: Output,
  recover: (error: unknown, place: Output) => void,
): void {
  const place = out.reserve()
  let failed = false
  const guarded: Scope = {
    ...scope,
    fail(error) {
      if (failed) return
      failed = true
      place.clear()
      scope.pass.marksAreStale = true
      attempt(scope, () => recover(error, place))
    },
  }
  attempt(guarded, () => renderNode(node, guarded, place.reserve()))
}
