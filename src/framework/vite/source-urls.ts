import { dirname, join, relative } from 'node:path'
import MagicString from 'magic-string'
import { normalizePath, type Plugin, Visitor } from 'vite'

const PLACEHOLDER = '__JIFTY_ROOT_FROM_CHUNK__/'

/** Keeps `import.meta.url` pointing at the source file in the server build, as it does in development. */
export function sourceUrlsPlugin(): Plugin {
  return {
    name: 'jifty:source-urls',
    apply: 'build',
    applyToEnvironment: ({ name }) => name === 'ssr',
    transform: {
      filter: {
        code: 'import.meta.url',
        id: { include: /\.(?:m?[jt]sx?|mdx)(?:\?island-source)?$/, exclude: /^\0|^virtual:/ },
      },
      handler(code, id) {
        const source = normalizePath(relative(this.environment.config.root, id.replace(/\?.*/, '')))
          .split('/')
          .map(encodeURIComponent)
          .join('/')
        const output = new MagicString(code)
        new Visitor({
          MemberExpression({ object, start, end }) {
            if (object.type !== 'MetaProperty' || code.slice(start, end) !== 'import.meta.url') return
            output.update(
              start,
              end,
              `new globalThis.URL(${JSON.stringify(PLACEHOLDER + source)}, import.meta.url).href`,
            )
          },
        }).visit(this.parse(code))
        return { code: output.toString(), map: output.generateMap({ hires: 'boundary' }) }
      },
    },
    renderChunk(code, chunk, { dir = '' }) {
      if (!code.includes(PLACEHOLDER)) return undefined
      const toRoot = normalizePath(relative(dirname(join(dir, chunk.fileName)), this.environment.config.root))
      const output = new MagicString(code).replaceAll(PLACEHOLDER, `${toRoot}/`)
      return { code: output.toString(), map: output.generateMap({ hires: 'boundary' }) }
    },
  }
}
