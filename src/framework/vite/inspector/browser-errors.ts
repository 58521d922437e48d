// Traces an error in the browser back to the source that Vite has compiled.
import { SourceMap, type SourceMapPayload } from 'node:module'
import type { ViteDevServer } from 'vite'
import { idServedAt, VITE_PREFIX } from '../paths.js'

const SERVED_FRAME = /(?:at (?:async )?(?:(\S+) .*?\()?|^(.*)@)(https?:\/\/\S+?):(\d+):(\d+)\)?$/

function inSource({ config, environments }: ViteDevServer, line: string): string[] {
  const [, inChrome, inFirefox, url = '', row, column] = SERVED_FRAME.exec(line) ?? []
  if (!URL.canParse(url)) return []
  const [, path] = new URL(url).pathname.split(VITE_PREFIX)
  const file = path && idServedAt(config.root, decodeURIComponent(path))
  const [module] = (file && environments.client.moduleGraph.getModulesByFile(file)) || []
  const map = module?.transformResult?.map
  const found = map?.mappings
    ? new SourceMap(map as SourceMapPayload).findEntry(Number(row) - 1, Number(column) - 1)
    : {}
  const original = 'originalLine' in found ? Number(found.originalLine) + 1 : row
  return [`    at ${inChrome || inFirefox || '<anonymous>'} (${module ? file : url}:${original}:1)`]
}

/** The error that a page has described, with a stack like one of the server's. */
export function errorFrom(server: ViteDevServer, described: unknown): Error {
  const { name = 'Error', message = '', stack = '' } = Object(described)
  const frames = String(stack)
    .split('\n')
    .slice(0, 100)
    .flatMap((line) => inSource(server, line.slice(0, 1000)))
  return Object.assign(new Error(String(message)), { name: String(name), stack: frames.join('\n') })
}
