import { once } from 'node:events'
import { connect, createServer } from 'node:net'
import { cleanUpLater } from './project.js'

/** A TCP relay to a server on loopback, which can fail as a network does. `url` is `target` by way of it. */
export async function startRelay(target) {
  const url = new URL(target)
  const { port } = url
  const links = new Set()
  let mode = 'forward'
  let dropAt
  const server = createServer((near) => {
    const far = connect(port, '127.0.0.1')
    const link = { near, far, isSilent: mode === 'silent' }
    links.add(link)
    near.on('data', (chunk) => {
      if (mode === 'hang up') return near.end()
      if (!link.isSilent) far.write(chunk)
      if (dropAt?.test(chunk.toString('latin1'))) [link.isSilent, dropAt] = [true, undefined]
    })
    far.on('data', (chunk) => link.isSilent || near.write(chunk))
    for (const [end, other] of [
      [near, far],
      [far, near],
    ])
      end.on('error', () => {}).on('close', () => link.isSilent || other.destroy())
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  cleanUpLater(() => {
    for (const { near, far } of links) for (const end of [near, far]) end.destroy()
    server.close()
  })
  url.port = server.address().port
  const relay = {
    url: url.href,
    /** The connections that are open stay open, and never carry anything again. */
    silenceOpen() {
      for (const link of links) link.isSilent = true
    },
    /** The same, for new connections too. */
    silence() {
      relay.silenceOpen()
      mode = 'silent'
    },
    /** Passes on the next request that matches, and loses all that follows on its connection. */
    silenceAfter(pattern) {
      dropAt = pattern
    },
    /** Closes each connection cleanly when it is next asked something. */
    hangUp() {
      mode = 'hang up'
    },
    mend() {
      mode = 'forward'
    },
  }
  return relay
}
