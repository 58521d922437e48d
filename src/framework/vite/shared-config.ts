import { realpathSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { normalizePath, type Plugin, type UserConfig } from 'vite'
import { findPackagesUsing } from './plugin-packages.js'

const OWN_FILE = fileURLToPath(import.meta.url)
const LIB = normalizePath(fileURLToPath(new URL('..', import.meta.url)))
/** Its flag among Lightning CSS's features. */
const LIGHT_DARK = 1 << 20

const JSX = { runtime: 'automatic', importSource: 'preact' } as const

function aliasesReact({ resolve }: UserConfig): boolean {
  const { alias = {} } = resolve ?? {}
  if (!Array.isArray(alias)) return 'react' in alias
  return alias.some(({ find }) => find === 'react' || (find instanceof RegExp && 'react'.search(find) === 0))
}

function preactSeenFrom(file: string): string | undefined {
  try {
    return realpathSync(createRequire(file).resolve('preact/package.json'))
  } catch {
    return undefined
  }
}

/** What development and the build have in common. */
export function sharedConfigPlugin(): Plugin {
  let sharesPreact = true
  return {
    name: 'jifty:config',
    enforce: 'pre',
    async config(config, { command }) {
      const root = resolve(config.root ?? '.')
      sharesPreact = preactSeenFrom(join(root, 'package.json')) === preactSeenFrom(OWN_FILE)
      return {
        appType: 'custom',
        // The framework serves public/ itself, under the base path and behind the rules.
        publicDir: false,
        // In development each element knows its file and line, for messages.
        oxc: { jsx: { ...JSX, development: command === 'serve' } },
        optimizeDeps: { rolldownOptions: { transform: { jsx: JSX } } },
        // The build follows `paths` in any case.
        resolve: { tsconfigPaths: config.resolve?.tsconfigPaths ?? true },
        // A data: URL is refused in a <use>, and by the CSP for fonts, subtitles and scripts.
        build: { assetsInlineLimit: config.build?.assetsInlineLimit ?? 0 },
        // Rewritten for old browsers, light-dark() works only in a stylesheet that sets color-scheme. The stock one does that.
        css: { lightningcss: { exclude: (config.css?.lightningcss?.exclude ?? 0) | LIGHT_DARK } },
        // Plugins go through Vite like the app's own code, so that they can import stylesheets and images.
        // So do React's libraries if an alias stands in for React, as Node would not follow it.
        ssr: {
          noExternal: await findPackagesUsing(root, aliasesReact(config) ? ['jifty-ts', 'react'] : ['jifty-ts']),
          external: ['jifty-ts'],
        },
        // Vitest would run a linked framework as source, and so hand testApp() another copy than the app has.
        ...{ test: { server: { deps: { external: [new RegExp(`^${LIB.replace(/[^\w/]/g, '\\$&')}`)] } } } },
      }
    },
    resolveId: {
      filter: { id: /^preact(?:\/|$)/ },
      // With a linked framework the app sees no Preact, or a second one. Hooks work only with the renderer's own.
      async handler(id) {
        if (sharesPreact) return undefined
        const url = import.meta.resolve(id)
        return this.environment.config.consumer === 'server' ? { id: url, external: true } : fileURLToPath(url)
      },
    },
  }
}
