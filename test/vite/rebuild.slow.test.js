import { readdirSync, readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { Project } from '../support/project.js'

test('a build replaces the old one only when it is whole, and a running server keeps its own', async () => {
  const lazy = (word) => ({ 'src/lazy.ts': `export default '${word}'` })
  const project = Project.create({
    'src/pages/index.tsx': "export default async ({ ctx }) => ctx.text((await import('../lazy')).default)",
    ...lazy('first'),
  })
  const running = await project.serve('built')

  project.write({ 'src/lazy.ts': 'export default (' })
  expect((await project.jifty(['build'])).code).toBe(1)
  expect(await (await project.run('start')).text('/')).toBe('first')
  expect(readdirSync(project.root).filter((name) => name.includes('jifty'))).toEqual([])

  project.write(lazy('second'))
  await project.buildByCommand()
  expect([await running.text('/'), await (await project.run('start')).text('/')]).toEqual(['first', 'second'])

  const replaced = Object.keys(JSON.parse(readFileSync(project.path('dist/replaced.json'), 'utf8')))
  project.write({ 'dist/replaced.json': JSON.stringify(Object.fromEntries(replaced.map((name) => [name, 0]))) })
  await project.buildByCommand()
  expect(readdirSync(project.path('dist/server/chunks')).filter((name) => /^lazy.*\.mjs$/.test(name))).toHaveLength(1)
})
