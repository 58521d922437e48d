import type { Plugin } from 'vite'
import { withdrawEnvFile } from '../app/env-file.js'

/**
 * The command line puts `.env` in the environment, which for Vite outranks every file and is never expanded.
 * So the variables step aside while Vite reads its own files, and come back fresh: Vite restarts when one is edited.
 */
export function envPlugin(): Plugin {
  let withdrawn: ReadonlyMap<string, string> = new Map()
  return {
    name: 'jifty:env',
    enforce: 'pre',
    config: {
      order: 'post',
      async handler() {
        withdrawn = await withdrawEnvFile()
      },
    },
    configResolved({ env, envPrefix = 'VITE_' }) {
      for (const [name, value] of withdrawn) {
        process.env[name] = value
        // Vite cannot read a file in UTF-16.
        if ([envPrefix].flat().some((prefix) => name.startsWith(prefix))) env[name] ??= value
      }
    },
  }
}
