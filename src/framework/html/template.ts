// What precompiled TSX calls at run time. vite/precompile.ts writes the shapes.

import { Fragment, h, type VNode } from 'preact'
import { type Attribute, attributeFor, ownerOf } from './attributes.js'
import { FRAMEWORK_PREFIX } from './base-path.js'
import { Encoded } from './bytes.js'
import { escapeHtml } from './escape.js'
import { elements } from './option-hooks.js'
import { isVoid, type Syntax, syntaxInside, syntaxOf } from './syntax.js'

/** An element as written in the source. The tag of a fragment is empty. */
export interface ElementShape {
  tag: string
  props: Record<string, Shape>
  key?: Shape
}
export type Shape = string | number | boolean | null | { hole: number } | ElementShape | Shape[]

export interface Step {
  /** What comes before the value. */
  before: Encoded
  /** The same, up to the attribute's first quotation mark. */
  opened: Encoded
  /** Absent for a child. */
  attribute: Attribute | undefined
  /** The index of the value, or -1 for `constant`. */
  hole: number
  constant: unknown
  /** That of a child's place. */
  syntax: Syntax
}

export interface Plan {
  steps: Step[]
  after: Encoded
}

export function planFor(root: ElementShape, rootSyntax: Syntax, staysOpen = false): Plan {
  const steps: Step[] = []
  let markup = ''
  const addStep = (hole: number, constant: unknown, syntax: Syntax, attribute?: Attribute): void => {
    const opened = new Encoded(attribute ? `${markup} ${attribute.name}="` : markup)
    steps.push({ before: new Encoded(markup), opened, attribute, hole, constant, syntax })
    markup = ''
  }

  const addAttribute = (attribute: Attribute, value: Shape, syntax: Syntax): void => {
    if (typeof value === 'object' && value !== null && 'hole' in value)
      addStep(value.hole, undefined, syntax, attribute)
    else if (typeof value === 'string' && value.includes(FRAMEWORK_PREFIX)) addStep(-1, value, syntax, attribute)
    else markup += attribute.write(value, '')
  }

  const addChild = (shape: Shape, syntax: Syntax): void => {
    if (shape === null || typeof shape === 'boolean') return
    if (typeof shape !== 'object') markup += escapeHtml(String(shape))
    else if (Array.isArray(shape)) for (const child of shape) addChild(child, syntax)
    else if ('hole' in shape) addStep(shape.hole, undefined, syntax)
    else addElement(shape, syntax)
  }

  const addElement = ({ tag, props: { children = null, ...props } }: ElementShape, place: Syntax): void => {
    if (tag === '') {
      addChild(children, place)
      return
    }
    const syntax = syntaxOf(tag, place)
    markup += `<${tag}`
    for (const [prop, value] of Object.entries(props)) {
      const attribute = attributeFor(prop, ownerOf(tag, syntax))
      if (attribute) addAttribute(attribute, value, syntax)
    }
    if (isVoid(tag, syntax)) {
      markup += '/>'
      return
    }
    markup += '>'
    if (staysOpen) return
    addChild(children, syntaxInside(tag, syntax))
    markup += `</${tag}>`
  }

  addElement(root, rootSyntax)
  return { steps, after: new Encoded(markup) }
}

/** One piece of TSX in the source. */
export class Template {
  #htmlPlan: Plan | undefined
  #otherPlans: Partial<Record<Syntax, Plan>> = {}

  constructor(readonly shape: ElementShape) {}

  /** Only its outermost element can have a key. */
  keyIn(values: readonly unknown[]): unknown {
    const { key } = this.shape
    return typeof key === 'object' && key !== null && 'hole' in key ? values[key.hole] : key
  }

  /** Gives nothing where text is not escaped as in HTML. */
  plan(syntax: Syntax): Plan | undefined {
    if (syntax === 'html') {
      this.#htmlPlan ??= planFor(this.shape, syntax)
      return this.#htmlPlan
    }
    if (syntax === 'raw' || syntax === 'xml' || syntax === 'text') return undefined
    this.#otherPlans[syntax] ??= planFor(this.shape, syntax)
    return this.#otherPlans[syntax]
  }
}

function build(shape: Shape | undefined, values: readonly unknown[]): unknown {
  if (typeof shape !== 'object' || shape === null) return shape
  if (Array.isArray(shape)) return shape.map((child) => build(child, values))
  if ('hole' in shape) return values[shape.hole]
  const props: Record<string, unknown> = { key: build(shape.key, values) }
  for (const [name, value] of Object.entries(shape.props)) props[name] = build(value, values)
  return shape.tag === '' ? h(Fragment, props) : h(shape.tag, props)
}

/**
 * A template with its values. To code that inspects or clones it, it is the vnode that the TSX describes:
 * reading `type`, `props` or `key` builds that vnode, which is then the one rendered.
 */
export class TemplateNode {
  expanded: VNode | undefined = undefined

  constructor(
    readonly template: Template,
    readonly values: readonly unknown[],
  ) {
    // biome-ignore lint/correctness/noConstructorReturn: a hook has to see each vnode at the moment it is made
    if (elements.areWatched) return build(template.shape, values) as TemplateNode
  }
}

export function expand(node: TemplateNode): VNode {
  node.expanded ??= build(node.template.shape, node.values) as VNode
  return node.expanded
}

// The last is what preact/compat knows an element by.
for (const field of ['type', 'props', 'key', 'ref', '$$typeof']) {
  Object.defineProperty(TemplateNode.prototype, field, {
    get(this: TemplateNode) {
      return Reflect.get(expand(this), field)
    },
    set(this: TemplateNode, value: unknown) {
      Reflect.set(expand(this), field, value)
    },
  })
}
// Preact recognises a vnode by this field.
Object.defineProperty(TemplateNode.prototype, 'constructor', { value: h('a', null).constructor })
