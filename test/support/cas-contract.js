import { createHash } from 'node:crypto'
import { setTimeout as delay } from 'node:timers/promises'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { ContentStore } from '../../lib/assets/cas.js'

const sha256 = (text) => createHash('sha256').update(text).digest('hex')

/** What every CAS store has to do. */
export function casContract(openStore) {
  let cas
  beforeAll(async () => {
    cas = new ContentStore(await openStore())
  })
  afterAll(() => cas.store.close?.())
  const read = async (domain, key) => (await cas.retrieve(domain, key))?.content.toString()

  test('the key is the SHA-256 of the content, which comes back whole', async () => {
    const content = Buffer.from([0, 10, 255, 13, 10])
    const key = await cas.publish('bin', 'a', content, { contentType: 'image/png' })
    expect([key, await cas.key('bin', 'a')]).toEqual([sha256(content), key])
    expect(await cas.retrieve('bin', key)).toEqual({ content, contentType: 'image/png' })
    expect(await read('bin', await cas.publish('bin', 'empty', ''))).toBe('')
  })

  test('a name follows the latest content, and the older key stays', async () => {
    const [first, second] = [await cas.publish('js', 'all', 'one'), await cas.publish('js', 'all', 'twö')]
    expect([await cas.key('js', 'all'), await read('js', first), await read('js', second)]).toEqual([
      second,
      'one',
      'twö',
    ])
  })

  test('metadata comes back with the content, stays until it is replaced, and has a limit', async () => {
    const metadata = { by: 'Zoë\n', sizes: [1, 2] }
    const key = await cas.publish('meta', 'a', 'described', { metadata })
    await cas.publish('meta', 'b', 'described')
    await cas.store.sweep()
    expect((await cas.retrieve('meta', key)).metadata).toEqual(metadata)
    await expect(cas.publish('meta', 'c', '', { metadata: { a: 'é'.repeat(256) } })).rejects.toThrow('over 512 bytes')
  })

  test('a name can be removed, and used again', async () => {
    const key = await cas.publish('gone', 'a', 'kept')
    for (const name of ['a', 'never']) await cas.unpublish('gone', name)
    expect([await cas.key('gone', 'a'), await read('gone', key)]).toEqual([undefined, 'kept'])
    expect(await cas.publish('gone', 'a', 'back')).toBe(await cas.key('gone', 'a'))
  })

  test('hashWith picks the key, whose bytes never change', async () => {
    const key = await cas.publish('css', 'a', 'first', { hashWith: 'source' })
    await cas.publish('css', 'a', 'second', { hashWith: 'source' })
    ;(await cas.retrieve('css', key)).content.fill(0)
    expect([key, await read('css', key)]).toEqual([sha256('source'), 'first'])
  })

  test('domains are apart, names are any text, and the unknown is undefined', async () => {
    const name = `../a b/é\n${'x'.repeat(500)}`
    const key = await cas.publish('one', name, 'x')
    expect(await cas.key('one', name)).toBe(key)
    expect([
      await cas.key('two', name),
      await read('two', key),
      await read('one', '../x'),
      await cas.key('..', name),
    ]).toEqual(Array(4).fill(undefined))
    await expect(cas.publish('../up', 'a', 'x')).rejects.toThrow('cannot be a CAS domain')
    await expect(cas.publish('one', 'a', 'x', { contentType: 'a/b\r\nX: y' })).rejects.toThrow('is no content type')
  })

  test('content expires, unless it has also been published for longer', async () => {
    const brief = await cas.publish('ttl', 'brief', 'brief', { expiresIn: 0.01 })
    const lasting = await cas.publish('ttl', 'lasting', 'lasting')
    await cas.publish('ttl', 'again', 'lasting', { expiresIn: 0.01 })
    await delay(30)
    await cas.store.sweep()
    expect([await read('ttl', brief), await cas.key('ttl', 'brief'), await read('ttl', lasting)]).toEqual([
      undefined,
      undefined,
      'lasting',
    ])
  })

  test('publishing at once leaves the name at one whole version', async () => {
    const versions = [...'abcdefgh'].map((letter) => letter.repeat(50_000))
    await Promise.all(versions.map((content) => cas.publish('race', 'name', content)))
    expect(versions).toContain(await read('race', await cas.key('race', 'name')))
  })
}
