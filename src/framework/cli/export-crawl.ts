import { mkdir, writeFile } from 'node:fs/promises'
import type { Server } from 'node:http'
import { dirname, extname, join } from 'node:path'
import { extension } from 'mime-types'
import type { App } from '../app/app.js'
import { CAS_PREFIX } from '../assets/request-cas.js'
import { escapeHtml } from '../html/escape.js'
import { fetchFrom } from '../http/in-memory-fetch.js'
import { decodePath, encodePath, withoutFinalSlash } from '../http/path.js'
import { CURRENT } from '../session/continuations.js'
import { within } from '../support/deadline.js'
import { hasCode, messageOf, UsageError } from '../support/errors.js'
import { readHtml, urlsInCss, urlsInXml } from './export-links.js'

const REPLY_SECONDS = 30

export interface Report {
  pages: number
  files: number
  /** Each of these is a list of a path and a remark. */
  needServer: string[][]
  leftOut: string[][]
  failed: string[][]
}

const redirectPage = (to: string): string =>
  `<!doctype html><meta charset="utf-8"><title>Moved</title><meta http-equiv="refresh" content="0;url=${escapeHtml(to)}">` +
  `<a href="${escapeHtml(to)}">This page has moved.</a>`

/** Follows links as a visitor with no cookies, and writes each reply to a file. */
export class Crawl {
  readonly report: Report = { pages: 0, files: 0, needServer: [], leftOut: [], failed: [] }
  /** Paths within the app, decoded, each with what led to it. A Map's loop also meets what is added during it. */
  readonly #paths = new Map<string, string | undefined>()
  readonly #written = new Set<string>()
  readonly #origin: string
  readonly #base: string

  constructor(
    private readonly app: App,
    private readonly server: Server,
    private readonly folder: string,
  ) {
    const { settings } = app
    this.#origin = new URL(settings.origin || 'http://localhost').origin
    this.#base = settings.base
  }

  /** `from` is what asks for it. With none, the path is a guess, and may lead nowhere. */
  add(path: string, from?: string): void {
    const key = withoutFinalSlash(path)
    if (this.#paths.get(key) === undefined) this.#paths.set(key, from)
  }

  async run(limit: number): Promise<void> {
    // Static hosts show 404.html for a missing path.
    const { body: notFound } = await this.#fetch('/__jifty/not-found')
    this.#follow('/404.html', readHtml(notFound.toString()).urls)

    const missing: string[] = []
    let count = 0
    for (const path of this.#paths.keys()) {
      if (++count > limit)
        throw new UsageError(
          `The site has more than ${limit} URLs, such as ${path}. Raise --limit, or end the chain of links.`,
        )
      const status = await this.#visit(path).catch((error) => void this.report.failed.push([path, messageOf(error)]))
      if (status === 404) missing.push(path)
    }
    if (!this.#written.has('/404.html')) await this.#write('/404.html', notFound)
    for (const path of missing) {
      const from = this.#paths.get(path)
      if (from) this.report.leftOut.push([path, `not found; named by ${from}`])
    }
  }

  #fetch(path: string): Promise<{ reply: Response; body: Buffer }> {
    const { host, protocol } = new URL(this.#origin)
    const ask = async (): Promise<{ reply: Response; body: Buffer }> => {
      const headers = { Accept: 'text/html,*/*', Host: host }
      const reply = await fetchFrom(this.server, this.#base + encodePath(path), { headers }, protocol === 'https:')
      return { reply, body: Buffer.from(await reply.arrayBuffer()) }
    }
    return within(REPLY_SECONDS, ask(), () => new Error(`no whole reply within ${REPLY_SECONDS} s`))
  }

  #pathOf(url: URL | null): string | undefined {
    if (url?.origin !== this.#origin || !`${url.pathname}/`.startsWith(`${this.#base}/`)) return undefined
    try {
      return decodePath(url.pathname.slice(this.#base.length) || '/')
    } catch {
      return undefined
    }
  }

  /** Returns whether a link to a page has a query, which a static host ignores. */
  #follow(from: string, urls: readonly string[]): boolean {
    let usesQuery = false
    for (const text of urls) {
      const url = URL.parse(text, this.#origin + this.#base + encodePath(from))
      const path = this.#pathOf(url)
      if (path === undefined) continue
      this.add(path, from)
      usesQuery ||= url?.search !== '' && extname(path) === ''
    }
    return usesQuery
  }

  async #visit(path: string): Promise<number> {
    const { reply, body } = await this.#fetch(path)
    const { status, headers } = reply
    const location = headers.get('Location')
    const target = location ? URL.parse(location, this.#origin + this.#base + encodePath(path)) : null
    if (status >= 500) throw new Error(`status ${status}`)
    if (target && this.#pathOf(target) === `${path}/`) return this.#visit(`${path}/`)
    if (status === 401 || status === 403 || target?.searchParams.has(CURRENT))
      this.report.leftOut.push([path, 'not open to an anonymous visitor'])
    else if (location && status >= 300 && status < 400) {
      this.#follow(path, [location])
      await this.#writePage(path, redirectPage(location))
    } else if (status === 200) await this.#save(path, headers.get('Content-Type') ?? '', body)
    else if (status !== 404) this.report.leftOut.push([path, `status ${status}`])
    return status
  }

  async #save(path: string, type: string, body: Buffer): Promise<void> {
    if (type.startsWith('text/html') && !path.startsWith(CAS_PREFIX)) {
      const { urls, needs } = readHtml(body.toString())
      if (this.#follow(path, urls)) needs.add('a link with a query')
      if (needs.size > 0) this.report.needServer.push([path, [...needs].join(', ')])
      return this.#writePage(path, await this.#withExtensions(body.toString('latin1')))
    }
    if (type.startsWith('text/css')) this.#follow(path, urlsInCss(body.toString()))
    else if (/^[^;]*[/+]xml\b/.test(type)) this.#follow(path, urlsInXml(body.toString()))
    const isStored = path.startsWith(CAS_PREFIX)
    if (!isStored && extname(path) === '')
      this.report.needServer.push([path, `the type ${type}, which its name does not show`])
    const content = type.startsWith('text/css') ? await this.#withExtensions(body.toString('latin1')) : body
    await this.#write(isStored ? `${path}.${extension(type) || 'bin'}` : path, content)
    this.report.files++
  }

  /** A static host knows a file's type by its name, so URLs of the CAS get an extension. Latin-1 keeps every byte. */
  async #withExtensions(bytes: string): Promise<Buffer> {
    let renamed = bytes
    for (const url of new Set(bytes.match(/\/__jifty\/cas\/[\w-]+\/[\da-f]{64}/g))) {
      const [domain = '', key = ''] = url.slice(CAS_PREFIX.length).split('/')
      const blob = await this.app.services.cas.retrieve(domain, key)
      if (blob) renamed = renamed.replaceAll(url, `${url}.${extension(blob.contentType) || 'bin'}`)
    }
    return Buffer.from(renamed, 'latin1')
  }

  async #writePage(path: string, html: string | Buffer): Promise<void> {
    const file = /\.html?$/.test(path) ? path : `${path.replace(/\/$/, '')}/index.html`
    if (!this.#written.has(file)) this.report.pages++
    await this.#write(file, html)
  }

  async #write(path: string, content: string | Buffer): Promise<void> {
    // Windows would read a backslash as a way out of the folder.
    if (path.includes('\\')) throw new Error('a file’s name cannot hold a backslash')
    const file = join(this.folder, path)
    try {
      await mkdir(dirname(file), { recursive: true })
      await writeFile(file, content)
    } catch (error) {
      if (!hasCode(error, 'EEXIST', 'ENOTDIR', 'EISDIR')) throw error
      throw new Error('its name is needed for both a file and a folder; give the file an extension')
    }
    this.#written.add(path)
  }
}
