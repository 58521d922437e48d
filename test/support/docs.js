import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { REPO } from './project.js'

export const DOCS = [
  'README.md',
  ...readdirSync(join(REPO, 'docs')).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
]

export const readDoc = (doc) => readFileSync(join(REPO, doc), 'utf8')

/** A page's TypeScript examples as `[path, code]`. Each is a whole file, whose first line is a comment with its path. */
export function examplesIn(doc) {
  return [...readDoc(doc).matchAll(/^```tsx?\n(.*?)^```/gms)].map(([, code]) => {
    const [, path] = /^\/\/ (\S+\.tsx?)\n/.exec(code) ?? []
    if (!path) throw new Error(`An example in ${doc} does not start with its path:\n${code}`)
    return [path, code]
  })
}
