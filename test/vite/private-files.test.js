import { describe, expect, test } from 'vitest'
import { served, VITE_CONFIG } from '../support/project.js'

const SECRET = 'the-secret-which-must-not-be-served'
const FILES = {
  'src/pages/index.tsx': 'export default () => <p>home</p>',
  'notes.txt': 'anyone may read this',
  ...Object.fromEntries(
    ['data/secret', 'site.p12', '.env.local', 'db/shop.sqlite-wal', 'db/backups/1', 'var/old'].map((file) => [
      file,
      SECRET,
    ]),
  ),
}
const SETTINGS = { JIFTY_VAR_DIR: 'data', DATABASE_URL: 'sqlite:db/shop.sqlite' }

describe.each([
  ['variables', FILES, SETTINGS],
  [
    'its configuration, with a deny list of its own',
    {
      ...FILES,
      'jifty.config.ts': "export default { varDir: 'data', database: 'sqlite:db/shop.sqlite' }",
      'vite.config.ts': VITE_CONFIG.replace('plugins', "server: { fs: { deny: ['*.private'] } }, plugins"),
    },
  ],
  ['a configuration that does not load', { ...FILES, 'jifty.config.ts': "export default { varDir: 'data', " }],
])('in development, an app whose data is placed by %s', (how, files, env) => {
  const site = served('dev', files, env)
  const ways = (file) =>
    [file, `${file}?raw`, `${file}?import&inline`, `@fs${site.project.path(file)}`].map(
      (path) => `/__jifty/dev/${path}`,
    )

  test('serves none of it, nor any key', async () => {
    for (const file of Object.keys(files).filter((name) => files[name] === SECRET))
      for (const path of ways(file)) expect([path, (await site.request(path)).status]).toEqual([path, 403])
    expect((await site.request(ways('notes.txt')[0])).status).toBe(how.includes('does not load') ? 403 : 200)
    expect((await site.request('/__jifty/dev/@vite/client')).status).toBe(200)
  })
})
