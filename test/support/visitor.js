import { readForm } from './html.js'

/** A browser without JavaScript: keeps cookies, follows redirects and fills in forms. */
export class Visitor {
  cookies = new Map()

  constructor(site) {
    this.site = site
  }

  get cookie() {
    return [...this.cookies].map((pair) => pair.join('=')).join('; ')
  }

  async request(path, { headers, ...options } = {}) {
    const reply = await this.site.request(path, {
      ...options,
      headers: { ...(this.cookie && { cookie: this.cookie }), ...headers },
    })
    for (const line of reply.headers['set-cookie'] ?? []) {
      const [, name, value] = /^(.*?)=(.*?);/.exec(line)
      if (value) this.cookies.set(name, value)
      else this.cookies.delete(name)
    }
    return { ...reply, url: path }
  }

  async follow(reply) {
    const { location } = reply.headers
    return location?.startsWith('/') ? this.follow(await this.request(location.split('#')[0])) : reply
  }

  async get(path) {
    return this.follow(await this.request(path))
  }

  /** Sends a page's form once. A key of `values` is a field, `moniker.field` or a plain name; null leaves it out. */
  async post(page, values = {}, { button, form: index, headers } = {}) {
    const form = readForm(page.text, index)
    let fields = [...form.fields, ...(button ? form.buttons[button] : [])]
    for (const [key, value] of Object.entries(values)) {
      const [field, moniker = ''] = key.split('.').reverse()
      const name =
        form.names.find((known) => known === key) ??
        form.names.find((known) => known.startsWith(`J:A:F-${field}-${moniker}`)) ??
        key
      fields = [...fields.filter(([other]) => other !== name), ...[value ?? []].flat().map((item) => [name, item])]
    }
    if (form.method === 'get') return this.request(`${form.action.split('?')[0]}?${new URLSearchParams(fields)}`)
    const data = form.enctype ? new FormData() : new URLSearchParams()
    for (const pair of fields) data.append(...pair)
    const encoded = new Response(data)
    const type = { 'content-type': encoded.headers.get('content-type') }
    return this.request(form.action, {
      method: 'POST',
      headers: { ...type, ...headers },
      body: Buffer.from(await encoded.arrayBuffer()),
    })
  }

  /** Sends a form, given its page or the page's path, and follows the redirects. */
  async submit(page, values, options) {
    return this.follow(await this.post(typeof page === 'string' ? await this.get(page) : page, values, options))
  }
}
