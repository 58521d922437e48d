import MagicString from 'magic-string'
import { type ESTree, type Plugin, parseAst, Visitor } from 'vite'
import { RIVAL_PROPS, VALUE_ELEMENTS } from '../html/element-props.js'
import { DROP_FIRST_LINE_BREAK, RAW_TEXT_ELEMENTS, VOID_ELEMENTS } from '../html/syntax.js'
import type { ElementShape, Shape } from '../html/template.js'

const PREACT_RUNTIME = /^preact\/jsx(?:-dev)?-runtime$/
// These need to see their surroundings or each other, so the renderer handles them as plain vnodes.
const PLAIN_WITH_CHILDREN = new Set([...VOID_ELEMENTS, ...RAW_TEXT_ELEMENTS, ...DROP_FIRST_LINE_BREAK])
const PLAIN_PROPS = /^(?:dangerouslySetInnerHTML|ref|key|on.+|__proto__|\d+)$/

type Node = ESTree.Node

interface Element {
  tag: string
  props: Array<[name: string, value: Node]>
  key: Node | undefined
}

/** The local names of Preact's `jsx` functions and of its `Fragment`. */
interface Imports {
  factories: Set<string>
  fragment: string | undefined
}

function findImports(program: ESTree.Program): Imports {
  const imports: Imports = { factories: new Set(), fragment: undefined }
  for (const statement of program.body) {
    if (statement.type !== 'ImportDeclaration' || !PREACT_RUNTIME.test(statement.source.value)) continue
    for (const specifier of statement.specifiers) {
      // Compilers pick names with an underscore that nothing shadows. Other names are left alone.
      if (specifier.type !== 'ImportSpecifier' || !specifier.local.name.startsWith('_')) continue
      const imported = specifier.imported.type === 'Identifier' ? specifier.imported.name : ''
      if (imported === 'Fragment') imports.fragment = specifier.local.name
      else if (/^jsx(?:s|DEV)?$/.test(imported)) imports.factories.add(specifier.local.name)
    }
  }
  return imports
}

/** Reads a `jsx(…)` call, if a template can express it. */
function readElement(node: Node, imports: Imports): Element | undefined {
  if (node.type !== 'CallExpression' || node.callee.type !== 'Identifier' || !imports.factories.has(node.callee.name))
    return undefined
  const [type, object, key] = node.arguments
  const isFragment = type?.type === 'Identifier' && type.name === imports.fragment
  const tag = type?.type === 'Literal' && typeof type.value === 'string' ? type.value : ''
  if (object?.type !== 'ObjectExpression' || !(isFragment || /^[a-z][\w:.-]*$/i.test(tag)) || VALUE_ELEMENTS.has(tag))
    return undefined

  const props: Element['props'] = []
  for (const property of object.properties) {
    if (property.type !== 'Property' || property.computed || property.method || property.kind !== 'init')
      return undefined
    const name =
      property.key.type === 'Identifier' ? property.key.name : String((property.key as { value: unknown }).value)
    props.push([name, property.value])
  }
  const names = props.map(([name]) => RIVAL_PROPS.find(([, rival]) => rival === name)?.[0] ?? name)
  if (new Set(names).size < names.length || names.some((name) => PLAIN_PROPS.test(name))) return undefined
  if (PLAIN_WITH_CHILDREN.has(tag) && names.includes('children')) return undefined
  const hasKey = key !== undefined && !(key.type === 'UnaryExpression' && key.operator === 'void')
  return { tag, props, key: hasKey ? key : undefined }
}

/** Splits an element into its constant shape and the expressions that fill it, which stay in source order. */
function shapeOf(root: Element, imports: Imports, absorbed: Set<Node>): { shape: ElementShape; holes: Node[] } {
  const holes: Node[] = []
  const value = (node: Node): Shape => {
    const literal = node.type === 'Literal' ? node.value : undefined
    const isConstant = typeof literal === 'string' || typeof literal === 'boolean' || Number.isFinite(literal)
    return isConstant ? (literal as Shape) : { hole: holes.push(node) - 1 }
  }
  const child = (node: Node): Shape => {
    if (node.type === 'ArrayExpression' && node.elements.every((item) => item && item.type !== 'SpreadElement')) {
      return node.elements.map((item) => child(item as Node))
    }
    const nested = readElement(node, imports)
    if (nested === undefined || nested.key !== undefined) return value(node)
    absorbed.add(node)
    return element(nested)
  }
  const element = ({ tag, props, key }: Element): ElementShape => ({
    tag,
    props: Object.fromEntries(props.map(([name, node]) => [name, name === 'children' ? child(node) : value(node)])),
    key: key && value(key),
  })
  return { shape: element(root), holes }
}

/**
 * Rewrites compiled TSX so that its constant markup is serialised once. Working on the `jsx(…)` calls leaves
 * whitespace and entities to the compiler, and covers packages that ship compiled.
 */
export function precompile(code: string, runtime = 'jifty-ts/internal'): MagicString | undefined {
  const program = parseAst(code)
  const imports = findImports(program)
  const output = new MagicString(code)
  const absorbed = new Set<Node>()
  const templates: string[] = []
  new Visitor({
    CallExpression(call) {
      const element = absorbed.has(call) ? undefined : readElement(call, imports)
      if (element === undefined) return
      const { shape, holes } = shapeOf(element, imports, absorbed)
      const name = `$template${templates.length}`
      templates.push(`const ${name} = /* @__PURE__ */ new $Template(${JSON.stringify(shape)});`)
      let from = call.start
      let text = `new $TemplateNode(${name}, [`
      for (const hole of holes) {
        output.update(from, hole.start, `${text}(`)
        from = hole.end
        text = '), '
      }
      output.update(from, call.end, `${text}])`)
    },
  }).visit(program)
  if (templates.length === 0) return undefined
  return output.prepend(
    `import { Template as $Template, TemplateNode as $TemplateNode } from '${runtime}';${templates.join('')}\n`,
  )
}

/** Runs in development too, so that both modes render through the same code. */
export function precompilePlugin(): Plugin {
  return {
    name: 'jifty:precompile',
    applyToEnvironment: (environment) => environment.config.consumer === 'server',
    transform: {
      filter: { code: /preact\/jsx(?:-dev)?-runtime/, id: /\.(?:m?[jt]sx?|mdx?)(?:$|\?)/ },
      handler(code) {
        const output = precompile(code)
        return output && { code: output.toString(), map: output.generateMap({ hires: 'boundary' }) }
      },
    },
  }
}
