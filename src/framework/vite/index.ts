import type { PluginOption } from 'vite'
import { devPlugin } from './dev.js'
import { islandsPlugin } from './islands.js'
import { precompilePlugin } from './precompile.js'
import { sharedConfigPlugin } from './shared-config.js'
import { buildPlugin } from './vike.js'

/** The one Vite plugin that an app needs. */
export function jifty(): PluginOption {
  const plugins = [sharedConfigPlugin(), precompilePlugin(), islandsPlugin(), devPlugin(), buildPlugin()]
  // Vike looks for this field in the Vite config, and warns that it has been left out if there is none.
  return Object.assign(plugins, { _vikeVitePluginOptions: {} })
}
