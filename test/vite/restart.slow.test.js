import { renameSync } from 'node:fs'
import { setTimeout as delay } from 'node:timers/promises'
import { expect, onTestFinished, test } from 'vitest'
import { Project, VITE_CONFIG } from '../support/project.js'

const FILES = {
  '.env': 'VITE_A=1\nB=1\nGONE=1\nKEPT=1',
  'src/pages/index.tsx':
    'export default () => <p>{import.meta.env.VITE_A} {process.env.B} {process.env.GONE ?? "gone"}</p>',
  'src/pages/crash.tsx': 'type Unused = 1\n\n\n\nexport default () => {\n  throw new Error("here")\n}',
  'src/islands/plain.tsx': 'export default () => <p />',
}

/** The watcher may see one save as two, so any request after an edit can meet a restart. */
async function startDev(files) {
  const project = Project.create({ ...FILES, ...files })
  const site = await project.run('dev')
  onTestFinished(() => site.stop('SIGKILL'))
  const soon = (path) => expect.poll(() => site.text(path).catch(() => 'restarting'))
  await soon('/').toContain('<p>1 1 1</p>')
  return { project, site, soon }
}

test('an edit to .env shows, and a crash is still placed on its line', async () => {
  const { project, site, soon } = await startDev()
  project.write({ '.env': '' })
  await delay(150)
  // biome-ignore lint/suspicious/noTemplateCurlyInString: Vite expands it
  project.write({ '.env': 'VITE_A=${B}0\nB=2' })
  await soon('/').toContain('<p>20 2 gone</p>')
  await soon('/crash').toContain('src/pages/crash.tsx:6')
  // This app has an island and no tsconfig.json.
  expect(site.output).not.toMatch(/scan|react/i)
})

test('code that runs during a restart never finds a variable missing', async () => {
  const { project, site, soon } = await startDev({
    'src/pages/watch.tsx': `const look = () => (process.env.KEPT ? setImmediate(look) : console.log('KEPT is missing'))
      export default () => <p>{look() && 'watching'}</p>`,
  })
  expect(await site.text('/watch')).toContain('watching')
  project.write({ '.env.local': 'VITE_A=2' })
  await soon('/').toContain('<p>2 1 1</p>')
  expect(site.output).not.toContain('KEPT is missing')
})

test.each([
  ['.env', Buffer.from('B=2\nKEPT=\xe4', 'latin1'), 'KEPT in .env has a character that is not UTF-8'],
  ['vite.config.ts', VITE_CONFIG.replace('plugins', "envPrefix: '', plugins"), 'envPrefix'],
])('a restart that fails on %s leaves the variables as they were', async (file, content, cause) => {
  const { project, site, soon } = await startDev()
  // In one step, so that no restart reads the file while it is empty.
  project.write({ saving: content })
  renameSync(project.path('saving'), project.path(file))
  await expect.poll(() => site.output).toContain('restart failed')
  expect(site.output).toContain(cause)
  await soon('/').toContain('<p>1 1 1</p>')
})
