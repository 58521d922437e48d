import { posix } from 'node:path'
import type { Plugin } from 'vite'
import { RUNTIME } from '../view/required-assets.js'
import { RUNTIME_FILES } from './app-files.js'

/**
 * Gives each of the framework's browser entries its own copy of the few helpers that it has in common with the runtime.
 * A shared chunk would cost every page with a form another round trip.
 */
export function ownCopiesPlugin(): Plugin {
  const others = [...RUNTIME_FILES].filter(([name]) => name !== RUNTIME.file)
  return {
    name: 'jifty:own-copies',
    enforce: 'pre',
    applyToEnvironment: ({ config }) => config.consumer === 'client',
    resolveId: {
      filter: { id: /^\.\.?\/[\w/-]+\.js$/ },
      handler(id, importer = '') {
        const [file = '', query] = importer.split('?jifty-copy=')
        const owner = query ?? others.find(([, entry]) => entry === file)?.[0].replace(':', '-')
        return owner && `${posix.join(posix.dirname(file), id)}?jifty-copy=${owner}`
      },
    },
  }
}
