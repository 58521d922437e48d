import { type Context, GET, on } from 'jifty-ts'

interface Entry {
  title: string
  /** A path in this app, or a full URL. It also identifies the entry. */
  url: string
  date: Date
  /** Plain text. */
  summary?: string
  author?: string
}

interface FeedOptions<R> {
  title: string
  /** The page that the feed is about. `/` by default. */
  url?: string
  /** A collection, as `ctx.user` may read it. Its first 50 records are used. */
  records(ctx: Context): { limit(count: number): { all(): Promise<R[]> } }
  entry(record: R, ctx: Context): Entry
}

const MOST_ENTRIES = 50

/** Readers take titles and summaries for HTML. */
function asHtml(text = ''): string {
  return text
    .replace(/[^\P{Cc}\t\n]|[\uFFFE\uFFFF]/gu, '')
    .replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`)
}

/** A dispatcher rule that serves `<path>/atom` and `<path>/rss`. */
export function feed<R>(path: string, { title, url = '/', records, entry }: FeedOptions<R>): ReturnType<typeof on> {
  return on(GET(`${path}/{atom,rss}`), async (ctx) => {
    const { Feed } = await import('feed')
    const entries = (await records(ctx).limit(MOST_ENTRIES).all()).map((record) => entry(record, ctx))
    const [link, atom, rss] = [url, `${path}/atom`, `${path}/rss`].map((target) => ctx.fullUrl(target)) as [
      string,
      string,
      string,
    ]
    const updated = new Date(Math.max(0, ...entries.map(({ date }) => date.getTime())))
    const output = new Feed({
      title,
      description: title,
      id: link,
      link,
      updated,
      generator: 'jifty-ts',
      author: { name: ctx.siteName },
      feedLinks: { atom, rss },
    })
    for (const item of entries) {
      const address = ctx.fullUrl(item.url)
      output.addItem({
        title: asHtml(item.title),
        id: address,
        link: address,
        date: item.date,
        description: asHtml(item.summary),
        author: item.author ? [{ name: item.author }] : [],
      })
    }
    const isAtom = /atom\/?$/.test(ctx.path)
    ctx.text(isAtom ? output.atom1() : output.rss2(), {
      type: `application/${isAtom ? 'atom' : 'rss'}+xml; charset=utf-8`,
    })
  })
}
