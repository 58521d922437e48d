import { describe, expect, test } from 'vitest'
import { describeInBrowser, openTab } from '../support/browser.js'
import { Project, served } from '../support/project.js'

const SECRET = "export const key = 'the-secret'\n"
const SERVER = {
  'jifty.config.ts': `${SECRET}export default {}`,
  'src/dispatcher.ts': `import { dispatcher } from 'jifty-ts'\n${SECRET}export default dispatcher()`,
  'src/models/note.ts': SECRET,
  'src/actions/send.ts': SECRET,
  'src/regions/list.tsx': SECRET,
  'src/pages/other.tsx': `${SECRET}export default () => null`,
  'src/lib/keys.server.ts': SECRET,
  'src/pages/_button.tsx': 'export default () => <b>shared</b>',
  'src/islands/widget.tsx': `import { value } from '../lib/shared'
    import Button from '../pages/_button'
    import type { Context } from 'jifty-ts'
    import type { key } from '../models/note'
    export default () => <p>{typeof value} <Button /></p>`,
  'src/pages/index.tsx': "import Widget from '../islands/widget'\nexport default () => <Widget />",
  'src/lib/shared.ts': 'export const value = 1',
}
const IMPORTS = [
  ['jifty-ts', 'jifty-ts'],
  ['jifty-ts/plugins/users', 'jifty-ts/plugins/users'],
  ['node:fs', 'node:fs'],
  ['os', 'os'],
  ['../../jifty.config', 'jifty.config.ts'],
  ['../dispatcher', 'src/dispatcher.ts'],
  ['../models/note', 'src/models/note.ts'],
  ['../models/note.ts?raw', 'src/models/note.ts'],
  ['../actions/send', 'src/actions/send.ts'],
  ['../regions/list', 'src/regions/list.tsx'],
  ['../pages/other', 'src/pages/other.tsx'],
  ['./keys.server', 'src/lib/keys.server.ts'],
]
const chain = (...files) => files.join('\n  → ')
const failureOf = (files) =>
  Project.create({ ...SERVER, ...files })
    .build()
    .then(() => 'It was built.', String)

describe('the build', () => {
  test.each(IMPORTS)('stops at an island that reaches %s, with the chain of imports', async (specifier, name) => {
    expect(await failureOf({ 'src/lib/shared.ts': `export * as value from '${specifier}'` })).toContain(
      chain('src/islands/widget.tsx', 'src/lib/shared.ts', name),
    )
  })

  test.each([
    ['later', "import('../models/note')"],
    ['by a glob', "console.log(import.meta.glob('../models/*.ts'))"],
    ['as an asset', "console.log(new URL('../models/note.ts', import.meta.url))"],
    ['in a worker', "new Worker(new URL('../lib/worker.ts', import.meta.url))"],
  ])('stops at a script that takes a model %s', async (_how, code) => {
    const files = {
      'src/scripts/main.ts': code,
      'src/lib/worker.ts': "import { key } from '../models/note'\npostMessage(key)",
    }
    expect(await failureOf(files)).toContain('src/models/note.ts is a model, and must not reach the browser')
  })

  test('allows types, a helper beside the pages, and jifty-ts/client', async () => {
    expect(await failureOf({ 'src/scripts/main.ts': "import 'jifty-ts/client'" })).toBe('It was built.')
  })
})

describeInBrowser('development', () => {
  const site = served('dev', { ...SERVER, 'src/lib/shared.ts': "export { key as value } from '../models/note'" })

  test('shows the chain in an overlay, until it is mended', async () => {
    const tab = await openTab(site)
    await tab.goto('/')
    await expect
      .poll(() => tab.locator('vite-error-overlay .message-body').allTextContents())
      .toEqual([expect.stringContaining(chain('src/islands/widget.tsx', 'src/lib/shared.ts', 'src/models/note.ts'))])
    site.project.write({ 'src/lib/shared.ts': SERVER['src/lib/shared.ts'] })
    await tab.locator('[data-hydrated]', { hasText: 'number shared' }).waitFor()
  })

  test('serves no server file that is asked for by its URL', async () => {
    const files = Object.keys(SERVER).filter((file) => SERVER[file].includes('the-secret'))
    for (const path of files.flatMap((file) => [file, `@fs${site.project.path(file)}`]))
      for (const query of ['', '?raw', '?import&raw', '?inline'])
        for (const accept of ['*/*', 'text/html'])
          expect(await site.text(`/__jifty/dev/${path}${query}`, { headers: { accept } }), path + query).not.toContain(
            'the-secret',
          )
  })
})
