// What precompiled TSX calls at run time. vite/precompile.ts writes the shapes.
import { Fragment, h, type VNode } from 'preact'
import {
  type AttributeWriter,
  attributeWriter,
  FRAMEWORK_PREFIX,
  type TextAttribute,
  textAttribute,
} from './attributes.js'
import { childrenAreSvg, VOID_ELEMENTS } from './elements.js'
import { escapeHtml } from './escape.js'

/** An element as written in the source. The tag of a fragment is empty. */
export interface ElementShape {
  tag: string
  props: Record<string, Shape>
  key?: Shape
}
export type Shape = string | number | boolean | null | { hole: number } | ElementShape | Shape[]

/**
 * Constant markup as it is, and with a quotation mark in front for when it follows an attribute's text.
 * The cost of a page is mostly the number of pieces that are joined, so marks ride along with their neighbours.
 */
type Markup = readonly [plain: string, closing: string]

export interface Step {
  /** What comes before the value. */
  before: Markup
  /** The same, up to the attribute's first quotation mark. */
  opened: Markup
  quote: TextAttribute['quote'] | undefined
  /** The index of the value, or -1 for `constant`. */
  hole: number
  constant: unknown
  /** Absent for a child. */
  write: AttributeWriter | undefined
  inSvg: boolean
}

export interface Plan {
  steps: Step[]
  after: Markup
}

// Joining flattens a string, so that no request walks its pieces again.
const markupOf = (text: string): Markup => [[...text].join(''), ['"', ...text].join('')]

function planFor(root: ElementShape, rootInSvg: boolean): Plan {
  const steps: Step[] = []
  let markup = ''
  const addStep = (hole: number, constant: unknown, attribute: string | undefined, inSvg: boolean): void => {
    const write = attribute === undefined ? undefined : attributeWriter(attribute, inSvg)
    const { opening = '', quote } = (attribute !== undefined && textAttribute(attribute, inSvg)) || {}
    steps.push({ before: markupOf(markup), opened: markupOf(markup + opening), quote, hole, constant, write, inSvg })
    markup = ''
  }

  const addAttribute = (name: string, value: Shape, inSvg: boolean): void => {
    if (typeof value === 'object' && value !== null && 'hole' in value) addStep(value.hole, undefined, name, inSvg)
    else if (typeof value === 'string' && value.startsWith(FRAMEWORK_PREFIX)) addStep(-1, value, name, inSvg)
    else markup += attributeWriter(name, inSvg)(value, '')
  }

  const addChild = (shape: Shape, inSvg: boolean): void => {
    if (shape === null || typeof shape === 'boolean') return
    if (typeof shape !== 'object') markup += escapeHtml(String(shape))
    else if (Array.isArray(shape)) for (const child of shape) addChild(child, inSvg)
    else if ('hole' in shape) addStep(shape.hole, undefined, undefined, inSvg)
    else addElement(shape, inSvg)
  }

  const addElement = ({ tag, props: { children = null, ...attributes } }: ElementShape, inSvg: boolean): void => {
    if (tag === '') {
      addChild(children, inSvg)
      return
    }
    markup += `<${tag}`
    for (const [name, value] of Object.entries(attributes)) addAttribute(name, value, inSvg)
    if (VOID_ELEMENTS.has(tag)) {
      markup += '/>'
      return
    }
    markup += '>'
    addChild(children, childrenAreSvg(tag, inSvg))
    markup += `</${tag}>`
  }

  addElement(root, rootInSvg)
  return { steps, after: markupOf(markup) }
}

/** One piece of TSX in the source. */
export class Template {
  #htmlPlan: Plan | undefined
  #svgPlan: Plan | undefined

  constructor(readonly shape: ElementShape) {}

  plan(inSvg: boolean): Plan {
    if (inSvg) {
      this.#svgPlan ??= planFor(this.shape, true)
      return this.#svgPlan
    }
    this.#htmlPlan ??= planFor(this.shape, false)
    return this.#htmlPlan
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
  ) {}
}

for (const field of ['type', 'props', 'key', 'ref'] as const) {
  const expand = (node: TemplateNode): Record<typeof field, unknown> => {
    node.expanded ??= build(node.template.shape, node.values) as VNode
    return node.expanded as Record<typeof field, unknown>
  }
  Object.defineProperty(TemplateNode.prototype, field, {
    get(this: TemplateNode) {
      return expand(this)[field]
    },
    set(this: TemplateNode, value: unknown) {
      expand(this)[field] = value
    },
  })
}
// Preact recognises a vnode by this field.
Object.defineProperty(TemplateNode.prototype, 'constructor', { value: h('a', null).constructor })
