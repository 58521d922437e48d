// Finds the text to translate in source files.

import { readFileSync } from 'node:fs'
import { parseFragment } from 'parse5'
import { type ESTree, parseAst, Visitor } from 'vite'
import { messageOf, UsageError } from '../support/errors.js'
import { namesBelow } from '../support/files.js'

export interface Found {
  source: string
  context?: string
  /** A file and a line, or in words what declares it. */
  place: string
}

type Node = ESTree.Node

/** Of each call, the argument that holds text for visitors. */
const ARGUMENTS: Record<string, number> = {
  ...{ t: 0, rich: 0, warn: 0, note: 0, abort: 1, HttpError: 1, ValidationError: 0 },
  ...{ phrase: 0, Misread: 0 },
}
/** Whatever these properties hold or return is shown to visitors. */
const MESSAGES = ['message', 'error', 'fieldErrors', 'fieldWarnings', 'validate']
const ATTRIBUTES: Record<string, string[]> = {
  Field: ['label', 'hint', 'placeholder'],
  Form: ['submit'],
  Submit: ['confirm'],
}
const NOT_SOURCE = /\.(?:test|spec|d)\.[jt]sx?$|(?:^|\/)(?:\.|node_modules\/)/

export const hasWords = (text: string): boolean => /\p{L}/u.test(text)

function nameOf(node: Node | null): string {
  if (node?.type === 'Identifier' || node?.type === 'JSXIdentifier') return node.name
  return node?.type === 'MemberExpression' ? nameOf(node.property) : node?.type === 'Literal' ? String(node.value) : ''
}

function propertyOf(node: Node | undefined, name: string): Node | undefined {
  if (node?.type === 'TSSatisfiesExpression' || node?.type === 'TSAsExpression')
    return propertyOf(node.expression, name)
  const found =
    node?.type === 'ObjectExpression' && node.properties.find((own) => 'key' in own && nameOf(own.key) === name)
  return found ? (found as ESTree.ObjectProperty).value : undefined
}

/** What the statements of a function return, but not those of the functions inside it. */
function returnedBy(node: unknown): Node[] {
  if (typeof node !== 'object' || node === null || /Function/.test(Object(node).type)) return []
  return Object(node).type === 'ReturnStatement'
    ? [Object(node).argument ?? []].flat()
    : Object.values(node).flatMap(returnedBy)
}

/** The expressions whose value may become this one's. */
function sourcesOf(node: Node, constants: ReadonlyMap<string, Node>): Node[] {
  switch (node.type) {
    case 'ConditionalExpression':
      return [node.consequent, node.alternate]
    case 'LogicalExpression':
      return [node.left, node.right]
    case 'JSXExpressionContainer':
    case 'ParenthesizedExpression':
    case 'TSAsExpression':
    case 'TSSatisfiesExpression':
      return [node.expression]
    case 'ObjectExpression':
      return node.properties.flatMap((own) => (own.type === 'Property' ? own.value : []))
    case 'ArrowFunctionExpression':
    case 'FunctionExpression':
    case 'FunctionDeclaration':
      return node.body?.type === 'BlockStatement' ? returnedBy(node.body) : [node.body ?? []].flat()
    case 'Identifier':
      return [constants.get(node.name) ?? []].flat()
    default:
      return []
  }
}

function pastesIntoWords(node: Node): boolean {
  if (node.type === 'TemplateLiteral') return node.quasis.some(({ value }) => hasWords(value.raw))
  if (node.type === 'Literal') return typeof node.value === 'string' && hasWords(node.value)
  return node.type === 'BinaryExpression' && node.operator === '+' && [node.left, node.right].some(pastesIntoWords)
}

/** In JSX, `&amp;` in an attribute is an ampersand. */
function withoutEntities(value: Node | null): Node | null {
  if (value?.type !== 'Literal' || typeof value.value !== 'string') return value
  const decode = (entity: string): string => Object(parseFragment(entity).childNodes[0]).value ?? entity
  return { ...value, value: value.value.replace(/&#?\w+;/g, decode) } as Node
}

function constantsOf({ body }: ESTree.Program): Map<string, Node> {
  const declarations = body.map((node) => (node.type === 'ExportNamedDeclaration' ? node.declaration : node))
  return new Map(
    declarations.flatMap((node): Array<[string, Node]> => {
      if (node?.type === 'FunctionDeclaration') return [[nameOf(node.id), node]]
      return node?.type === 'VariableDeclaration'
        ? node.declarations.flatMap(({ id, init }) => (init ? [[nameOf(id), init]] : []))
        : []
    }),
  )
}

function parse(code: string, file: string): ESTree.Program {
  try {
    return parseAst(code, { lang: file.endsWith('.ts') ? 'ts' : 'tsx' })
  } catch (cause) {
    throw new UsageError(`${file} cannot be read, so no catalogue was changed. ${messageOf(cause)}`, { cause })
  }
}

/** `untranslatable` has the places where values are pasted into such a text. */
export function scanFile(code: string, file: string): { found: Found[]; untranslatable: string[] } {
  const program = parse(code, file)
  const constants = constantsOf(program)
  const result = { found: [] as Found[], untranslatable: [] as string[] }
  const placeOf = ({ start }: Node): string => `${file}:${code.slice(0, start).split('\n').length}`
  const aliases = [...code.matchAll(/[{,]\s*t:\s*(\w+)\s*[,}]|\b(\w+) = [\w.()]+\.t\b(?![.(])/g)].map(
    ([, one, other]) => one ?? other,
  )
  const textOf = (node: Node): string | undefined => {
    if (node.type === 'BinaryExpression' && node.operator === '+') {
      const parts = [node.left, node.right].map(textOf)
      return parts.includes(undefined) ? undefined : parts.join('')
    }
    if (node.type === 'TemplateLiteral')
      return node.expressions.length === 0 ? (node.quasis[0]?.value.cooked ?? '') : undefined
    return node.type === 'Literal' && typeof node.value === 'string' ? node.value : undefined
  }

  function take(node: Node | null | undefined, context?: string, seen = new Set<Node>()): void {
    if (!node || seen.has(node)) return
    seen.add(node)
    const source = textOf(node)
    if (source && hasWords(source)) result.found.push({ source, context, place: placeOf(node) })
    else if (pastesIntoWords(node)) result.untranslatable.push(placeOf(node))
    for (const inner of sourcesOf(node, constants)) take(inner, context, seen)
  }

  function visitCall({ callee, arguments: given }: ESTree.CallExpression | ESTree.NewExpression): void {
    const name = aliases.includes(nameOf(callee)) ? 't' : nameOf(callee)
    const target = code.slice(callee.start, callee.end)
    const context = propertyOf(given[1], '$context')
    const isLogging = /\b(?:log|logger|console)\.\w+$/.test(target)
    if (Object.hasOwn(ARGUMENTS, name) && !isLogging) take(given[ARGUMENTS[name] as number], context && textOf(context))
    const leadsToUrl = given[1] !== undefined && /^['"`](?:\/|https?:)/.test(code.slice(given[1].start))
    if (name === 'add' && (/navigation|menu/i.test(target) || leadsToUrl)) take(given[0])
  }

  const visitMarked = (node: Node): void => {
    if (/\/\* t \*\/\s*$/.test(code.slice(Math.max(0, node.start - 40), node.start))) take(node)
  }
  new Visitor({
    CallExpression: visitCall,
    NewExpression: visitCall,
    Literal: visitMarked,
    TemplateLiteral: visitMarked,
    Property({ key, value }) {
      if (MESSAGES.includes(nameOf(key))) take(value)
      if (nameOf(key) === 'meta') take(propertyOf(value, 'title'))
    },
    JSXOpeningElement({ name, attributes }) {
      const wanted = Object.hasOwn(ATTRIBUTES, nameOf(name)) ? ATTRIBUTES[nameOf(name)] : []
      for (const own of attributes)
        if (own.type === 'JSXAttribute' && wanted?.includes(nameOf(own.name))) take(withoutEntities(own.value))
    },
  }).visit(program)
  take(propertyOf(constants.get('meta'), 'title'))
  return result
}

export function sourceFilesIn(folder: string): string[] {
  return namesBelow(folder)
    .filter((name) => /\.[jt]sx?$/.test(name) && !NOT_SOURCE.test(name))
    .sort()
    .map((name) => `${folder}/${name}`)
}

export function scanFiles(files: readonly string[]): ReturnType<typeof scanFile> {
  const scans = files.map((file) => scanFile(readFileSync(file, 'utf8'), file))
  return {
    found: scans.flatMap(({ found }) => found),
    untranslatable: scans.flatMap(({ untranslatable }) => untranslatable),
  }
}
