// Compiled against the installed package. Each @ts-expect-error is something that must not compile.
import { before, dispatcher, GET, HTTPS, Link, on, type PageProps, route, run, under } from 'jifty-ts'

const tagUrl = route('/tags/:name')
const feedUrl = route('/:lang/feed-:kind.xml/*rest')
const homeUrl = route('/')

export const links = [
  <Link href={tagUrl({ name: 'c#' })} />,
  <Link href={feedUrl({ lang: 'de', kind: 1, rest: 'a/b' })} />,
  <Link href={homeUrl()} />,
  // @ts-expect-error a missing name
  <Link href={feedUrl({ lang: 'de', rest: '' })} />,
  // @ts-expect-error a misspelt name
  <Link href={tagUrl({ nmae: 'c#' })} />,
  // @ts-expect-error no values
  <Link href={tagUrl()} />,
]

export const rules = dispatcher(
  on(tagUrl, (ctx, { name }) => ctx.text(name.toUpperCase())),
  before(HTTPS(GET(feedUrl)), (ctx, { lang, kind, rest }) => ctx.text(lang + kind + rest)),
  under(tagUrl, [run((ctx, name) => ctx.text(name))]),
  on([tagUrl, '/labels/*'], (ctx, name) => ctx.text(name)),
  on(GET('/plain/*'), (ctx, name) => ctx.text(name)),
  // @ts-expect-error no such parameter
  on(tagUrl, (ctx, { nmae }) => ctx.text(nmae)),
  // @ts-expect-error its parameters come by name
  on(tagUrl, (ctx, name: string) => ctx.text(name)),
)

export const Page = ({ ctx, params }: PageProps<{ slug: string }>) => <p>{ctx.path + params.slug}</p>
// @ts-expect-error no such parameter
export const Misspelt = ({ params }: PageProps<{ slug: string }>) => <p>{params.slgu}</p>
// @ts-expect-error a parameter is a string
export type Numeric = PageProps<{ id: number }>

export interface OwnProps extends PageProps {
  params: number[]
}
