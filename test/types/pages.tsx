// Compiled against the installed package. Each @ts-expect-error is something that must not compile.
import { defineConfig, dispatcher, HeadLink, Layout, on, type PageProps, Title } from 'jifty-ts'

const Post = async ({ post }: PageProps & { post: { title: string } }) => <Title>{post.title}</Title>
const Plain = () => <p>plain</p>

export const rules = dispatcher(
  on('#', (ctx, id) => ctx.show(Post, { post: { title: id } })),
  on('plain', (ctx) => ctx.show(Plain)),
  on('theme', (ctx) => ctx.cas.serveByName('css', ctx.get('name') ?? 'theme')),
  // @ts-expect-error a prop of the wrong type
  on('a', (ctx) => ctx.show(Post, { post: 1 })),
  // @ts-expect-error missing props
  on('b', (ctx) => ctx.show(Post)),
  // @ts-expect-error an argument is a string
  on('c', (ctx) => ctx.get('page')?.toFixed()),
)

export class Site extends Layout {
  override async renderNavigation() {
    return <aside>{super.renderNavigation()}</aside>
  }
}

// @ts-expect-error a link needs an href
export const link = <HeadLink rel="alternate" />

// @ts-expect-error no such setting
export const config = defineConfig({ bass: '/app' })

// @ts-expect-error a string is no rule
export const stray = dispatcher('/news')

// @ts-expect-error what a rule is made of is not public
export const place = on('/', () => {}).place

declare module 'jifty-ts' {
  interface Context {
    tenant?: string
  }
  interface PageProps {
    theme?: string
  }
}
export const tenantOf = ({ ctx }: PageProps): string | undefined => ctx.tenant
export const Themed = ({ theme }: PageProps) => <p>{theme}</p>
export const Outer = ({ ctx }: PageProps) => <Themed ctx={ctx} />
export interface Own extends PageProps {
  params: number[]
}
