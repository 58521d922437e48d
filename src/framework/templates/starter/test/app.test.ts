import { testApp } from 'jifty-ts/testing'
import { afterAll, expect, test } from 'vitest'

const app = await testApp()
afterAll(() => app.close())

test('a visitor adds a note', async () => {
  const reply = await app.submit('/', { text: 'Buy milk' })
  expect(await reply.text()).toContain('Buy milk')
  expect((await app.request('/notes/1')).status).toBe(200)
})

test('an empty note is refused', async () => {
  expect((await app.submit('/', { text: ' ' })).status).toBe(422)
})
