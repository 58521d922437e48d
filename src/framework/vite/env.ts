import type { Plugin } from 'vite'
import { reloadEnvFile } from '../app/env-file.js'

/**
 * The command line puts `.env` in the environment, which for Vite outranks every file and is never expanded.
 * So the variables step aside while Vite reads its own files. Vite restarts when one is edited, and they are read anew.
 */
export function envPlugin(): Plugin {
  let variables: [name: string, value: string][] = []
  function restore(): void {
    for (const [name, value] of variables) process.env[name] = value
  }
  return {
    name: 'jifty:env',
    enforce: 'post',
    async config() {
      // Vite reads this one from the environment alone.
      variables = [...(await reloadEnvFile())].filter(([name]) => name !== 'NODE_ENV')
    },
    // Vite reads its files straight after this hook. The variables are back before a request or a timer can run.
    configEnvironment: {
      order: 'post',
      handler() {
        for (const [name] of variables) delete process.env[name]
        process.nextTick(restore)
      },
    },
    configResolved: {
      order: 'pre',
      handler({ env, envPrefix = 'VITE_' }) {
        restore()
        // Vite cannot read a file in UTF-16.
        for (const [name, value] of variables)
          if ([envPrefix].flat().some((prefix) => name.startsWith(prefix))) env[name] ??= value
      },
    },
  }
}
