import { type Context, GET, on } from 'jifty-ts'
import { asHtml, asRssTitle, asText } from './xml-text.js'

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

/** A dispatcher rule that serves `<path>/atom` and `<path>/rss`, which is also at `<path>/rss2`. */
export function feed<R>(path: string, { title, url = '/', records, entry }: FeedOptions<R>): ReturnType<typeof on> {
  return on(GET(`${path}/{atom,rss,rss2}`), async (ctx) => {
    const { Feed } = await import('feed')
    const entries = (await records(ctx).limit(MOST_ENTRIES).all()).map((record) => entry(record, ctx))
    const [link, atom, rss] = [url, `${path}/atom`, `${path}/rss`].map((target) => ctx.fullUrl(target)) as [
      string,
      string,
      string,
    ]
    const isAtom = /atom\/?$/.test(ctx.path)
    const updated = new Date(Math.max(0, ...entries.map(({ date }) => date.getTime())))
    const output = new Feed({
      title: asText(title),
      description: asText(title),
      id: link,
      link,
      updated,
      generator: 'jifty-ts',
      author: { name: asText(ctx.siteName) },
      feedLinks: { atom, rss },
    })
    for (const item of entries) {
      const address = ctx.fullUrl(item.url)
      output.addItem({
        title: isAtom ? asHtml(item.title) : asRssTitle(item.title),
        id: address,
        link: address,
        date: item.date,
        description: asHtml(item.summary),
        author: item.author ? [{ name: asText(item.author) }] : [],
      })
    }
    ctx.text(isAtom ? output.atom1() : output.rss2(), {
      type: `application/${isAtom ? 'atom' : 'rss'}+xml; charset=utf-8`,
    })
  })
}
