import { createRequire } from 'node:module'
import { posix } from 'node:path'
import type { Plugin } from 'vite'
import { ROLES } from '../app/site.js'
import { hasCode, messageOf, UsageError } from '../support/errors.js'
import { MARKDOWN_FILE, MARKDOWN_PLUGIN } from './app-files.js'
import { type Findings, imagePlaceholder, type Root, reworkTree } from './markdown-tree.js'

const FRONT_MATTER = /^---[ \t]*\r?\n(|.*?\r?\n)---[ \t]*(?=\r?\n|$)/s

async function loadTools() {
  try {
    const [mdx, shiki, gfm, raw] = await Promise.all([
      import('@mdx-js/mdx'),
      import('shiki'),
      import('remark-gfm'),
      import('rehype-raw'),
    ])
    const { SourceMapGenerator } = createRequire(import.meta.resolve('@mdx-js/mdx'))('source-map')
    return { mdx, shiki, gfm: gfm.default, raw: raw.default, SourceMapGenerator }
  } catch (cause) {
    if (!hasCode(cause, 'ERR_MODULE_NOT_FOUND')) throw cause
    throw new UsageError('Markdown pages need two packages. Run: npm install --save-dev @mdx-js/mdx shiki', { cause })
  }
}

/** The body keeps its line numbers. */
async function splitFrontMatter(text: string, file: string): Promise<{ meta: Record<string, unknown>; body: string }> {
  const [whole, yaml] = FRONT_MATTER.exec(text) ?? []
  if (whole === undefined) return { meta: {}, body: text }
  const { parse } = await import('yaml')
  let meta: unknown
  try {
    meta = parse(`\n${yaml}`) ?? {}
  } catch (cause) {
    throw new UsageError(`The front matter of ${file} is not YAML. ${messageOf(cause)}`, { cause })
  }
  if (typeof meta !== 'object' || Array.isArray(meta))
    throw new UsageError(`The front matter of ${file} must be names and values, such as "title: Hello".`)
  const { title } = meta as { title?: unknown }
  return {
    meta: { ...meta, ...(typeof title === 'number' && { title: String(title) }) },
    body: whole.replace(/[^\n]/g, '') + text.slice(whole.length),
  }
}

/** The lines that follow the compiled document: its images, and its `meta`. An MDX file's own `meta` wins. */
function finish(code: string, { meta, images }: Findings): string {
  const withImages = images.reduce(
    (text, _, index) => text.replace(`"${imagePlaceholder(index)}"`, () => `$image${index}`),
    code,
  )
  const imports = images.map((path, index) => `import $image${index} from ${JSON.stringify(`${path}?url`)}`)
  const json = `JSON.parse(${JSON.stringify(JSON.stringify(meta))})`
  const hasOwnMeta = /^export (?:const|let|var) meta\b/m.test(code)
  return [
    withImages,
    ...imports,
    hasOwnMeta ? `Object.assign(meta, { ...${json}, ...meta })` : `export const meta = ${json}`,
  ].join(';\n')
}

/** Turns `.md` and `.mdx` files into components. All the work is done here, so none is left for a request. */
export function markdownPlugin(): Plugin {
  return {
    name: MARKDOWN_PLUGIN,
    enforce: 'pre',
    transform: {
      filter: { id: MARKDOWN_FILE },
      async handler(text, id) {
        const { root, consumer, command } = this.environment.config
        const file = posix.relative(root, id)
        const { mdx, shiki, gfm, raw, SourceMapGenerator } = await loadTools()
        const { meta, body } = await splitFrontMatter(text.replace(/^\ufeff/, ''), file)
        const findings: Findings = { meta, images: [] }
        const isPage = ROLES.page.test(file) && !/\/_[^/]*$/.test(file)
        const rework = () => (tree: Root) => reworkTree(tree, { file, isPage, shiki }, findings)
        try {
          const { value, map } = await mdx.compile(
            { path: id, value: body },
            {
              jsxImportSource: 'preact',
              providerImportSource: consumer === 'server' ? 'jifty-ts/internal' : undefined,
              development: command === 'serve',
              elementAttributeNameCase: 'html',
              remarkPlugins: [gfm],
              // In MDX, HTML is TSX already.
              rehypePlugins: id.endsWith('.md') ? [raw, rework] : [rework],
              SourceMapGenerator,
            },
          )
          return { code: finish(String(value), findings), map: JSON.stringify(map), moduleType: 'js' }
        } catch (cause) {
          const { line, column, reason } = Object(cause)
          if (reason === undefined) throw cause
          throw new UsageError(`${[file, line, column].filter(Boolean).join(':')}: ${reason}`, { cause })
        }
      },
    },
  }
}
