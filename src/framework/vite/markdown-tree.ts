// What is done to a Markdown document once it is a tree of HTML: its title, anchors, links, images and code.
import { posix } from 'node:path'
import Slugger from 'github-slugger'
import type * as Shiki from 'shiki'
import { ROLES } from '../app/site.js'
import { encodePath, hasScheme } from '../http/path.js'
import { pathOf } from '../view/page-index.js'

export interface Root {
  type: string
  tagName?: string
  value?: string
  properties?: Record<string, unknown>
  children?: Root[]
}
type Element = Required<Omit<Root, 'value'>>

export interface Findings {
  meta: Record<string, unknown>
  /** The files to import, each in the place of its `imagePlaceholder`. */
  images: string[]
}

interface Document {
  /** From the project's root. */
  file: string
  isPage: boolean
  shiki: typeof Shiki
}

/** The stock layout has elements with these ids. */
const TAKEN_IDS = ['content', 'masthead', 'messages', 'navigation', 'page-navigation', 'salutation']
const COLOURS = {
  themes: { light: 'github-light-high-contrast', dark: 'github-dark-high-contrast' },
  defaultColor: 'light-dark()',
  colorsRendering: 'none',
  // By default Shiki gives up on a line that is slow, so a busy machine would build other colours.
  tokenizeTimeLimit: 0,
  // The light theme's comments are too faint on the stock background.
  colorReplacements: { '#66707b': '#57606a' },
} as const

export const imagePlaceholder = (index: number): string => `jifty-image-${index}`

const textOf = (node: Root): string =>
  node.type === 'text' ? (node.value ?? '') : (node.children ?? []).map(textOf).join('')

function elementsIn(node: Root): Element[] {
  const below = (node.children ?? []).flatMap(elementsIn)
  return node.type === 'element' ? [node as Element, ...below] : below
}

/** The layout writes the page's heading, so one that opens the document becomes the title. */
function liftTitle({ children = [] }: Root, meta: Findings['meta']): void {
  const index = children.findIndex(({ type }) => type !== 'text' && type !== 'mdxjsEsm' && type !== 'comment')
  const first = children[index]
  const isPlain = (node: Root): boolean => !node.type.startsWith('mdx') && (node.children ?? []).every(isPlain)
  if (first?.tagName !== 'h1' || !isPlain(first)) return
  meta.title ??= textOf(first)
  if (meta.title === textOf(first) && meta.layout !== false) children.splice(index, 1)
}

function addAnchor(heading: Element, slugger: Slugger): void {
  heading.properties.id ??= slugger.slug(textOf(heading).trim() || 'section')
  if (elementsIn(heading).some(({ tagName }) => tagName === 'a')) return
  const properties = { href: `#${heading.properties.id}`, className: ['anchor'] }
  heading.children = [{ type: 'element', tagName: 'a', properties, children: heading.children }]
}

/** The file that a URL names, from the folder of the document, and what follows it. */
function localTarget(url: unknown): [path: string, rest: string] | undefined {
  if (typeof url !== 'string' || hasScheme(url) || /^(?:[/#?]|$)/.test(url)) return undefined
  const [, path = '', rest = ''] = /^([^?#]*)(.*)$/s.exec(url) ?? []
  return [path.replace(/(?:%[\da-f]{2})+/gi, (bytes) => Buffer.from(bytes.replaceAll('%', ''), 'hex').toString()), rest]
}

/** `../setup.md` works in an editor, and leads to that file's page here. */
function linkToPage({ properties }: Element, file: string): void {
  const [path, rest] = localTarget(properties.href) ?? []
  const name = path && ROLES.page.exec(posix.join(posix.dirname(file), path))?.[1]
  if (name) properties.href = encodePath(pathOf(name)) + rest
}

async function highlight(pre: Element, shiki: typeof Shiki): Promise<void> {
  const [code] = pre.children
  const lang = /^language-(.+)$/.exec(String(code?.properties?.className))?.[1]?.toLowerCase()
  if (code?.tagName !== 'code' || lang === undefined || !Object.hasOwn(shiki.bundledLanguages, lang)) return
  const options = { lang, ...COLOURS }
  const tree: Root = await shiki.codeToHast(textOf(code).replace(/\n$/, ''), options)
  code.children = elementsIn(tree).find(({ tagName }) => tagName === 'code')?.children
}

export async function reworkTree(tree: Root, { file, isPage, shiki }: Document, findings: Findings): Promise<void> {
  if (isPage) liftTitle(tree, findings.meta)
  const slugger = new Slugger()
  for (const id of TAKEN_IDS) slugger.slug(id)
  for (const element of elementsIn(tree)) {
    const { tagName, properties } = element
    if (/^h[1-6]$/.test(tagName) && properties.id !== 'footnote-label') addAnchor(element, slugger)
    else if (tagName === 'a') linkToPage(element, file)
    else if (tagName === 'pre') await highlight(element, shiki)
    const [image] = (tagName === 'img' && localTarget(properties.src)) || []
    if (image) properties.src = imagePlaceholder(findings.images.push(`./${image}`) - 1)
  }
}
