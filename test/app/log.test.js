import { execFileSync } from 'node:child_process'
import { readFileSync, truncateSync } from 'node:fs'
import { beforeAll, expect, test } from 'vitest'
import { CLI, launch, Project, SLOW } from '../support/project.js'

const project = Project.create({ 'src/pages/index.tsx': 'export default () => <p>alive</p>' })
beforeAll(() => project.build())

const start = (shell) =>
  launch(
    ['-c', `${shell}; exec "$0" "$1" start --port 0 --host 127.0.0.1`, process.execPath, CLI],
    project.root,
    {},
    'sh',
  )

async function fillLog(site, requests) {
  for (let count = 0; count < requests; count++) await site.request(`/${'x'.repeat(4000)}`)
}

test('on a full disk lines are dropped, and written again once there is room', SLOW, async () => {
  const site = await start('ulimit -f 400; exec >> log')
  await fillLog(site, 120)
  expect(readFileSync(project.path('log'), 'utf8').split('\n').length).toBeLessThan(120)
  truncateSync(project.path('log'))
  expect(await site.text('/')).toContain('alive')
  await expect.poll(() => readFileSync(project.path('log'), 'utf8')).toContain('"path":"/"')
  await fillLog(site, 120)
  expect(await site.stop()).toBe(0)
})

test.each([
  ['nobody reads', 'exec 1<> pipe'],
  ['has lost its reader', 'exec 3<> pipe > pipe 3<&-'],
])('a pipe that %s stops neither the app nor its exit', async (_state, shell) => {
  execFileSync('sh', ['-c', 'rm -f pipe; mkfifo pipe'], { cwd: project.root })
  const site = await start(shell)
  await fillLog(site, 40)
  expect([await site.text('/'), await site.stop()]).toEqual([expect.stringContaining('alive'), 0])
})
