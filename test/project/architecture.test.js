import { readdirSync, readFileSync } from 'node:fs'
import { dirname, join, relative } from 'node:path'
import { expect, test } from 'vitest'
import { REPO } from '../support/project.js'

const ROWS = [
  ['support'],
  ['i18n'],
  ['http', 'html', 'fields', 'bus', 'db'],
  ['assets', 'session', 'dispatcher', 'view'],
  ['attachments', 'jobs'],
  ['actions', 'regions', 'models', 'mail'],
  ['forms', 'schema', 'live', 'model-actions'],
  ['app'],
  ['request'],
  ['index.ts', 'internal.ts'],
  ['plugins', 'vite'],
  ['cli', 'testing'],
]
/** The one file that shows all of `ctx`. */
const CONTEXT = 'request/context.ts'
const FRAMEWORK = join(REPO, 'src/framework')

function importsUnder(folder) {
  const files = readdirSync(folder, { recursive: true }).filter(
    (name) => /\.tsx?$/.test(name) && !name.includes('templates/'),
  )
  return files.flatMap((file) =>
    [
      ...readFileSync(join(folder, file), 'utf8').matchAll(/^(import|export)( type)? (?:[^'=]*? from )?'([^']+)'/gm),
    ].map(([, , typeOnly, target]) => ({
      file,
      typeOnly,
      target: target.startsWith('.') ? `./${relative(folder, join(folder, dirname(file), target))}` : target,
    })),
  )
}

const local = importsUnder(FRAMEWORK)
  .filter(({ target }) => target.startsWith('./'))
  .map((found) => ({ ...found, target: found.target.slice(2).replace(/\.js$/, '.ts') }))
const folderOf = (file) => file.split('/')[0]

test('a folder imports only from the rows above its own', () => {
  const rowOf = (file) => ROWS.findIndex((row) => row.includes(folderOf(file)))
  const allowed = ({ file, target, typeOnly }) => {
    if (file === CONTEXT) return typeOnly
    if (folderOf(file) === folderOf(target)) return true
    if (folderOf(file) === 'client' && target === 'html/both-sides.ts') return true
    if (folderOf(file) === 'client' || folderOf(target) === 'client')
      return typeOnly && ['client/wire.ts', 'i18n/browser-text.ts'].includes(target)
    if (folderOf(file) === 'plugins') return false
    if (target === CONTEXT) return typeOnly
    return rowOf(target) >= 0 && rowOf(target) < rowOf(file)
  }
  expect(local.length).toBeGreaterThan(100)
  expect(local.filter((found) => !allowed(found))).toEqual([])
})

test('no files import each other in a cycle, for their types either', () => {
  const stem = (file) => file.replace(/\.tsx?$/, '')
  let edges = local.filter(({ target }) => target !== CONTEXT).map(({ file, target }) => [stem(file), stem(target)])
  for (let before = 0; before !== edges.length; ) {
    before = edges.length
    const importers = new Set(edges.map(([from]) => from))
    edges = edges.filter(([, to]) => importers.has(to))
  }
  expect(edges).toEqual([])
})

test('no file adds to another’s types', () => {
  const sources = readdirSync(FRAMEWORK, { recursive: true }).filter((name) => /\.tsx?$/.test(name))
  expect(sources.filter((name) => /^declare module '\./m.test(readFileSync(join(FRAMEWORK, name), 'utf8')))).toEqual([])
})

test('the example site uses the framework as any app does', () => {
  const site = importsUnder(join(REPO, 'src')).filter(({ file }) => folderOf(file) !== 'framework')
  expect(site.filter(({ target }) => /framework|\/lib\/|internal/.test(target))).toEqual([])
})
