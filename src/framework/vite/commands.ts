// Builds the files that `jifty run` is for, so that a deploy can run them with no source and no Vite.
import { readFileSync } from 'node:fs'
import { join, posix } from 'node:path'
import type { Plugin } from 'vite'
import type { BuildManifest } from '../app/built-site.js'
import { filesIn } from '../support/files.js'

const FOLDER = 'scripts'
const USES_THE_APP = /from\s*['"](?:jifty-ts['"/]|(?:\.\.\/)+src\/)|^export default\b/m

/** The folder may hold tools that have nothing to do with the app. */
export function findCommands(root: string): string[] {
  return filesIn(join(root, FOLDER))
    .filter((name) => /\.m?[jt]sx?$/.test(name) && !/\.(?:test|spec|d)\.|node_modules\//.test(name))
    .map((name) => `${FOLDER}/${name}`)
    .filter((file) => USES_THE_APP.test(readFileSync(join(root, file), 'utf8')))
}

export function commandsPlugin(manifest: BuildManifest, files: readonly string[]): Plugin {
  let references: Array<[file: string, reference: string]> = []
  return {
    name: 'jifty:commands',
    applyToEnvironment: ({ name }) => name === 'ssr',
    buildStart() {
      const { root } = this.environment.config
      references = files.map((file) => [
        file,
        this.emitFile({ type: 'chunk', id: posix.join(root, file), preserveSignature: 'allow-extension' }),
      ])
    },
    generateBundle() {
      manifest.commands = Object.fromEntries(references.map(([file, reference]) => [file, this.getFileName(reference)]))
    },
  }
}
