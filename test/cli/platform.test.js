import { expect, test } from 'vitest'
import { forShell, isSupportedNode } from '../../lib/cli/platform.js'
import { idServedAt, isFileId, servedPathOf } from '../../lib/vite/paths.js'
import { serverOnlyPlugin } from '../../lib/vite/server-only.js'

test.each([
  ['/app', '/app/src/a.css', 'src/a.css'],
  ['/app', '/apple/a.css', '@fs/apple/a.css'],
  ['C:/My app', 'C:/My app/src/a.css', 'src/a.css'],
  ['C:/My app', 'D:/lib/client/index.js', '@fs/D:/lib/client/index.js'],
])('in %s, %s is served at %s', (root, id, path) => {
  expect([isFileId(id), servedPathOf(root, id), idServedAt(root, path)]).toEqual([true, path, id])
})

test('a virtual module is no file', () => {
  expect(['\0virtual', 'virtual:a/b', undefined].filter(isFileId)).toEqual([])
})

test.each(['/app', 'C:/My app'])('in %s, a model is kept from the browser and an island is not', async (root) => {
  const plugin = serverOnlyPlugin()
  plugin.configResolved({ root, plugins: [] })
  const [island, model] = [`${root}/src/islands/counter.tsx`, `${root}/src/models/post.ts`]
  const importing = (id) =>
    plugin.resolveId.call({ resolve: async () => ({ id }), environment: {} }, './other.js', island, {})

  await expect(importing(model)).rejects.toThrow('src/models/post.ts is a model, and must not reach the browser')
  expect(() => plugin.load(model)).toThrow('src/models/post.ts is a model')
  expect(await importing(island)).toEqual({ id: island })
})

test('a path is quoted for the shell that will read it', () => {
  const quoted = (platform) => ['..\\app', "Ada's app"].map((path) => forShell(path, platform))
  expect([quoted('win32'), quoted('linux')]).toEqual([
    ['..\\app', `"Ada's app"`],
    ["'..\\app'", "'Ada'\\''s app'"],
  ])
})

test('the versions of Node that are let in are Vite’s', () => {
  expect(['20.18.3', '20.19.0', '21.7.0', '22.11.0', '22.12.0', '24.0.0'].filter(isSupportedNode)).toEqual([
    '20.19.0',
    '22.12.0',
    '24.0.0',
  ])
})
