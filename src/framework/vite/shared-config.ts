import { realpathSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import type { Plugin } from 'vite'
import { findPluginPackages } from './plugin-packages.js'

const OWN_FILE = fileURLToPath(import.meta.url)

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
        oxc: { jsx: { runtime: 'automatic', importSource: 'preact', development: command === 'serve' } },
        // Plugins go through Vite like the app's own code, so that they can import stylesheets and images.
        ssr: { noExternal: await findPluginPackages(root), external: ['jifty-ts'] },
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
