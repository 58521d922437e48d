import type { Server } from 'node:http'
import { fetchFrom } from '../http/in-memory-fetch.js'
import { type FormValues, fillForm } from './fill-form.js'

/** A browser without JavaScript, with cookies of its own. */
export interface Visitor {
  /** Like `fetch`, for a path of the app. Cookies are kept. Redirects are returned, not followed. */
  request(path: string, init?: RequestInit): Promise<Response>
  /**
   * Opens a page, fills in the form that has these fields, and presses its first button or the one labelled `button`.
   * Redirects are followed, and the reply's `url` says where to.
   */
  submit(path: string, values?: FormValues, options?: { button?: string }): Promise<Response>
}

const MOST_REDIRECTS = 20

export function createVisitor(server: Server): Visitor {
  const cookies = new Map<string, string>()

  const request: Visitor['request'] = async (path, init) => {
    const headers = new Headers(init?.headers)
    if (cookies.size > 0 && !headers.has('cookie')) headers.set('cookie', [...cookies.values()].join('; '))
    const reply = await fetchFrom(server, path, { ...init, headers })
    for (const [pair = ''] of reply.headers.getSetCookie().map((line) => line.split(';'))) {
      const name = pair.slice(0, pair.indexOf('='))
      if (pair.endsWith('=')) cookies.delete(name)
      else cookies.set(name, pair)
    }
    return reply
  }

  async function visit(path: string, init?: RequestInit, redirects = 0): Promise<{ path: string; reply: Response }> {
    const reply = await request(path.replace(/#.*/, ''), init)
    const location = reply.headers.get('location')
    if (!location?.startsWith('/') || reply.status < 300) return { path, reply }
    if (redirects === MOST_REDIRECTS) throw new Error(`${path} redirects without end.`)
    await reply.arrayBuffer()
    return visit(location, undefined, redirects + 1)
  }

  return {
    request,
    async submit(path, values = {}, { button } = {}) {
      const page = await visit(path)
      const { action, init } = fillForm(await page.reply.text(), page.path, values, button)
      const { path: landed, reply } = await visit(action, init)
      return Object.defineProperty(reply, 'url', { value: `http://localhost${landed}` })
    },
  }
}
