import { isBuiltin } from 'node:module'
import { posix } from 'node:path'
import type { Plugin, ResolvedConfig } from 'vite'
import { isServerFile, ROLES } from '../app/site.js'
import { UsageError } from '../support/errors.js'
import { isIdleMarkdown } from './app-files.js'
import { isFileId } from './paths.js'

const KINDS: Partial<Record<keyof typeof ROLES, string>> = {
  config: 'the configuration',
  dispatcher: 'the dispatcher',
  page: 'a page',
  model: 'a model',
  action: 'an action',
  region: 'a region',
}
const NAMED_FOR_THE_SERVER = /\.server\.[cm]?[jt]sx?$/
/** A file that only lives beside pages or models, as `_button.tsx` does. An error page is not one. */
const HELPER = /\/_(?!(?:\d{3}|error)\.)[^/]*$/
const SERVER_ENTRY = /^jifty-ts(?:$|\/(?!client$|package\.json$))/

/** What a file is, if that keeps it on the server. */
function kindOf(file: string): string | undefined {
  if (file.includes('node_modules/')) return undefined
  if (NAMED_FOR_THE_SERVER.test(file)) return 'a .server file'
  const [role] = Object.entries(ROLES).find(([, pattern]) => pattern.test(file)) ?? []
  if (role === undefined || !isServerFile(file) || HELPER.test(file)) return undefined
  return KINDS[role as keyof typeof ROLES] ?? 'a part of the server'
}

/** Keeps server code out of what browsers get: imported, read with `?raw`, linked as an asset, or asked for by URL. */
export function serverOnlyPlugin(): Plugin {
  let config: ResolvedConfig
  /** A file that imports each one: in development the latest, as the first may have been edited since. */
  const importers = new Map<string, string>()
  const nameOf = (id: string): string => posix.relative(config.root, id.replace(/\?.*/, ''))
  const kindOfFile = (file: string): string | undefined => (isIdleMarkdown(config, file) ? undefined : kindOf(file))

  function refuse(target: string, kind: string, importer?: string): never {
    const chain = [target]
    for (let file = importer; file !== undefined && !chain.includes(file); file = importers.get(file)) {
      chain.unshift(file)
      if (ROLES.island.test(file) || ROLES.script.test(file)) break
    }
    throw new UsageError(
      `${target} is ${kind}, and must not reach the browser:\n\n  ${chain.join('\n  → ')}\n\n` +
        'Pass the data in as props, or move what both sides need into a file of its own. For types, write `import type`.',
    )
  }

  return {
    name: 'jifty:server-only',
    enforce: 'pre',
    applyToEnvironment: (environment) => environment.config.consumer === 'client',
    // A worker is bundled by a build of its own.
    config: () => ({ worker: { plugins: () => [serverOnlyPlugin()] } }),
    configResolved(resolved) {
      config = resolved
    },
    async resolveId(source, importer, options) {
      // The scan for dependencies sends nothing, and a failure there would only hide this message.
      if (!isFileId(importer) || importer.endsWith('.html') || Reflect.get(options, 'scan')) return undefined
      const from = nameOf(importer)
      if (SERVER_ENTRY.test(source)) refuse(source, 'the server’s side of the framework', from)
      const resolved = await this.resolve(source, importer, options)
      // A package may name one of Node's modules on a path that browsers never take.
      const isNodes = isBuiltin(source) && !isFileId(resolved?.id) && !from.includes('node_modules/')
      if (isNodes) refuse(source, 'a module of Node’s', from)
      if (!isFileId(resolved?.id)) return resolved
      const file = nameOf(resolved.id)
      const kind = kindOfFile(file)
      if (kind) refuse(file, kind, from)
      if (file !== from && (!importers.has(file) || this.environment.mode === 'dev')) importers.set(file, from)
      return resolved
    },
    load(id) {
      const kind = isFileId(id) ? kindOfFile(nameOf(id)) : undefined
      if (kind) refuse(nameOf(id), kind)
    },
    generateBundle(_options, bundle) {
      for (const output of Object.values(bundle)) {
        // A stylesheet counts as made from the script that imports it.
        const files = output.type === 'asset' && !output.fileName.endsWith('.css') ? output.originalFileNames : []
        for (const file of files) {
          const kind = kindOfFile(file)
          if (kind) refuse(file, kind, 'new URL(…, import.meta.url)')
        }
      }
    },
  }
}
