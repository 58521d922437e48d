import { posix } from 'node:path'
import type { Plugin } from 'vite'
import { ROLES } from '../app/site.js'

const SOURCE = '?island-source'

/** Makes a file in src/islands/ an island for server code, and lets the browser swap it in place in development. */
export function islandsPlugin(): Plugin {
  return {
    name: 'jifty:islands',
    load: {
      filter: { id: /\/src\/islands\/[^?]+$/ },
      handler(id) {
        const { root, consumer } = this.environment.config
        const file = posix.relative(root, id)
        if (consumer !== 'server' || !ROLES.island.test(file)) return undefined
        const source = JSON.stringify(id + SOURCE)
        return `import { island } from 'jifty-ts/internal'; import * as module from ${source}; export * from ${source}
export default island({ ...module }, ${JSON.stringify(file)})`
      },
    },
    transform: {
      filter: { id: /\/src\/islands\/[^?]+$/ },
      handler(code, id) {
        const { root, consumer, command } = this.environment.config
        if (command !== 'serve' || consumer !== 'client' || !ROLES.island.test(posix.relative(root, id)))
          return undefined
        const announce = "dispatchEvent(new CustomEvent('jifty:island', { detail: { url: import.meta.url, module } }))"
        return { code: `${code}\nimport.meta.hot?.accept((module) => module && ${announce})`, map: null }
      },
    },
  }
}
