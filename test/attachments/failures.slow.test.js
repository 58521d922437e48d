import { readdirSync, utimesSync } from 'node:fs'
import { Readable } from 'node:stream'
import { expect, test } from 'vitest'
import { FILES_APP, keysIn, s3Url, startS3, withFiles } from '../support/files-app.js'
import { Project } from '../support/project.js'
import { startRelay } from '../support/relay.js'
import { callApi } from '../support/rest.js'

const create = (site, title) => callApi(site, 'POST', 'model/Doc', withFiles({ title }, ['extras', 'a.txt', title]))

test('what a killed process had stored is swept, and what it had committed stays', async () => {
  const project = Project.create(FILES_APP)
  const site = await project.serve('built')
  const [{ key }] = (await create(site, 'lives')).body.extras
  await expect(create(site, 'die')).rejects.toThrow()
  expect(keysIn(project.path('var/files'))).toHaveLength(2)
  // As if it had been killed just after the first commit, too.
  project.write({ [`var/files-pending/${key}`]: '{ "table": "docs", "column": "extras" }' })
  const notes = () => readdirSync(project.path('var/files-pending'))
  for (const name of notes()) utimesSync(project.path(`var/files-pending/${name}`), 0, 0)
  await project.run('start')
  await expect.poll(notes).toEqual([])
  expect(keysIn(project.path('var/files'))).toEqual([key])
})

test('a silent bucket gives a 503 and holds no lock, and removals catch up later', async () => {
  const s3 = await startS3()
  const relay = await startRelay(s3.endpoint)
  const project = Project.create(FILES_APP)
  const env = { JIFTY_FILES_URL: s3Url(relay.url), STORE_SECONDS: '1' }
  const site = await project.serve('built', env)
  const { body: doc } = await create(site, 'first')
  relay.silence()
  const waiting = [create(site, 'second'), site.request(doc.extras[0].url)]
  expect((await callApi(site, 'POST', 'model/Doc', { title: 'plain' })).status).toBe(201)
  expect((await Promise.all(waiting)).map(({ status }) => status)).toEqual([503, 503])
  expect((await callApi(site, 'DELETE', `model/Doc/id/${doc.id}`)).status).toBe(204)
  await site.stop()
  expect(keysIn(s3.folder)).toHaveLength(1)
  relay.mend()
  await project.run('start', env)
  await expect.poll(() => keysIn(s3.folder)).toEqual([])
})

test.each(['disk', 'S3'])(
  'a file of 500 MB goes to %s and comes back, in less memory than half of that',
  async (store) => {
    const env = store === 'S3' ? { JIFTY_FILES_URL: s3Url((await startS3()).endpoint), STORE_SECONDS: '30' } : {}
    const site = await Project.create(FILES_APP).serve('built', env)
    const [piece, count] = [Buffer.alloc(1_000_000, 'abc'), 500]
    await create(site, 'warm')
    const before = Number(await site.text('/memory'))
    const head = (name) => `--x\r\nContent-Disposition: form-data; name=${name}\r\n\r\n`
    const parts = [
      `${head('values')}{"title":"Big"}\r\n${head('extras; filename=big.txt')}`,
      ...Array(count).fill(piece),
      '\r\n--x--',
    ]
    const made = await fetch(`${site.origin}/=/model/Doc`, {
      method: 'POST',
      headers: { 'content-type': 'multipart/form-data; boundary=x' },
      body: Readable.from(parts, { objectMode: false }),
      duplex: 'half',
    })
    let size = 0
    for await (const { length } of (await fetch(site.origin + (await made.json()).extras[0].url)).body) size += length
    expect(size).toBe(piece.length * count)
    const growth = Number(await site.text('/memory')) - before

    expect(growth).toBeLessThan(size / 2)
  },
  180_000,
)
