import type { PluginOption } from 'vite'
import { checkKeys } from '../support/errors.js'
import { devPlugin } from './dev.js'
import { envPlugin } from './env.js'
import { islandsPlugin } from './islands.js'
import { markdownPlugin } from './markdown.js'
import { precompilePlugin } from './precompile.js'
import { serverOnlyPlugin } from './server-only.js'
import { sharedConfigPlugin } from './shared-config.js'
import { tailwindPlugin } from './tailwind.js'
import { buildPlugin } from './vike.js'

interface Options {
  /** Makes pages of the `.md` and `.mdx` files in `src/pages/`. It needs `@mdx-js/mdx` and `shiki`. */
  markdown?: boolean
}

/** The one Vite plugin that an app needs. */
export function jifty(options: Options = {}): PluginOption {
  checkKeys(options, ['markdown'], 'jifty() in the Vite config')
  const plugins = [
    envPlugin(),
    serverOnlyPlugin(),
    sharedConfigPlugin(),
    tailwindPlugin(),
    ...(options.markdown ? [markdownPlugin()] : []),
    precompilePlugin(),
    islandsPlugin(),
    devPlugin(),
    buildPlugin(),
  ]
  // Vike looks for this field in the Vite config, and warns that it has been left out if there is none.
  return Object.assign(plugins, { _vikeVitePluginOptions: {} })
}
