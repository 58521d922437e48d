import { execFile } from 'node:child_process'
import { existsSync } from 'node:fs'
import { join, posix } from 'node:path'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import { type ESTree, type Plugin, parseAst, type ResolvedConfig, Visitor } from 'vite'
import { pageEntries } from '../app/site.js'
import { decodePath } from '../http/path.js'
import { PageIndex } from '../view/page-index.js'
import { findAppFiles } from './app-files.js'

export interface LiteralLink {
  href: string
  place: string
}

const CHECKER = fileURLToPath(new URL('./unanswered-paths.js', import.meta.url))
const CHECK_MS = 20_000

function literalOf(value: ESTree.JSXAttribute['value']): unknown {
  const node = value?.type === 'JSXExpressionContainer' ? value.expression : value
  if (node?.type === 'TemplateLiteral') return node.expressions.length === 0 ? node.quasis[0]?.value.cooked : undefined
  return node?.type === 'Literal' ? node.value : undefined
}

function linksIn(code: string, file: string): LiteralLink[] {
  const program = parseAst(code, { lang: 'tsx' })
  const names = program.body
    .flatMap((node) => (node.type === 'ImportDeclaration' && node.source.value === 'jifty-ts' ? node.specifiers : []))
    .flatMap((it) =>
      it.type === 'ImportSpecifier' && Reflect.get(it.imported, 'name') === 'Link' ? it.local.name : [],
    )
  const links: LiteralLink[] = []
  new Visitor({
    JSXOpeningElement({ name, attributes }) {
      if (name.type !== 'JSXIdentifier' || !names.includes(name.name)) return
      const own = attributes.filter((attribute) => attribute.type === 'JSXAttribute')
      for (const { name: prop, value, start } of own) {
        const href = prop.name === 'href' || prop.name === 'tangent' ? literalOf(value) : undefined
        // A :name is filled in later.
        if (typeof href === 'string' && /^\/(?!\/)/.test(href) && !/\/:[A-Za-z]/.test(href))
          links.push({ href, place: `${file}:${code.slice(0, start).split('\n').length}` })
      }
    },
  }).visit(program)
  return links
}

/** Notes each `<Link href="/…">` in the app's own files. */
export function literalLinksPlugin(links: LiteralLink[]): Plugin {
  return {
    name: 'jifty:literal-links',
    enforce: 'pre',
    applyToEnvironment: ({ name }) => name === 'ssr',
    transform: {
      filter: { code: /\bLink\b/, id: { include: /\.[jt]sx$/, exclude: /node_modules/ } },
      handler(code, id) {
        try {
          links.push(...linksIn(code, posix.relative(this.environment.config.root, id)))
        } catch {
          // The compiler is about to give a better message.
        }
      },
    },
  }
}

/** The app's own pages. It throws if two claim one URL. */
export function indexPageFiles(config: ResolvedConfig): PageIndex {
  const pages = new PageIndex()
  const load = (): never => {
    throw new Error('This index only has names.')
  }
  pages.addAll(pageEntries({ files: findAppFiles(config), load }))
  return pages
}

function pathOf({ href }: LiteralLink): string {
  try {
    return decodePath(href.replace(/[?#].*/s, ''))
  } catch {
    return href
  }
}

/** Rules and plugins are known only once the built app is loaded. That is done apart, as its code may do anything. */
export async function warnOfDeadLinks(
  { root, logger }: ResolvedConfig,
  pages: PageIndex,
  links: LiteralLink[],
): Promise<void> {
  const doubtful = [...new Set(links.map(pathOf))].filter(
    (path) => !pages.byUrl(path) && !existsSync(join(root, 'public', path)),
  )
  if (doubtful.length === 0) return
  const asking = promisify(execFile)(process.execPath, [CHECKER], { cwd: root, timeout: CHECK_MS })
  asking.child.stdin?.on('error', () => {}).end(JSON.stringify(doubtful))
  try {
    const dead: string[] = JSON.parse((await asking).stdout.split('\0')[1] ?? '')
    const warnings = links
      .filter((link) => dead.includes(pathOf(link)))
      .map(({ place, href }) => `${place}: no page, rule or file answers the link to ${href}.`)
    for (const warning of warnings.sort()) logger.warn(warning)
  } catch (error) {
    const [reason = 'It took too long.'] = String(Object(error).stderr ?? '').match(/^\w*Error.*/m) ?? []
    logger.warn(`Links were not checked, as the app does not load here. ${reason}`)
  }
}
