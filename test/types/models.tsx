import {
  action,
  allowAll,
  Form,
  field,
  hasMany,
  mixin,
  model,
  RegionLink,
  region,
  rightsFrom,
  superuser,
} from 'jifty-ts'
import { commentable } from 'jifty-ts/plugins/comments'
import { userCan, userMixin } from 'jifty-ts/plugins/users'

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false
const is =
  <Wanted,>() =>
  <Got,>(_value: Got, ..._mismatch: Same<Got, Wanted> extends true ? [] : [never]) => {}

declare module 'jifty-ts' {
  interface CurrentUser {
    group?: string
  }
}

export const Subscribe = action('Subscribe', {
  fields: {
    email: field.email({ required: true, canonicalize: (address) => address.toLowerCase() }),
    from: field.date(),
    topics: field.select({ options: ['news', 'jobs'], multiple: true }),
    size: field.radio({ options: async () => [1, 2] as const, default: 1 }),
    weekly: field.boolean(),
    file: field.file({ required: true }),
  },
  authorize: (ctx) => ctx.user.group === 'staff',
  async run(args) {
    is<string>()(args.email)
    is<string | null | undefined>()(args.from)
    is<Array<'news' | 'jobs'> | undefined>()(args.topics)
    is<1 | 2>()(args.size)
    is<boolean | undefined>()(args.weekly)
    is<number>()(args.file.size)
    return { content: { id: 1 } }
  },
})

// @ts-expect-error authorize is required
action('Open', { run() {} })
// @ts-expect-error no such option
field.text({ requried: true })
// @ts-expect-error a default of the wrong type
field.integer({ default: 'one' })
// @ts-expect-error no such field to bind
export const form = <Form action={Subscribe} bind={{ emial: 'a' }} />

const Pager = region(
  { props: { postId: field.integer({ required: true }) }, state: { page: field.integer({ default: 1 }) } },
  ({ props, state }) => {
    is<number>()(props.postId)
    return <RegionLink state={{ page: state.page + 1 }}>Older</RegionLink>
  },
)
export const pager = <Pager postId={1} lazy />
// @ts-expect-error a required prop is missing
export const bare = <Pager />

const User = model('User', {
  mixins: [userMixin],
  columns: { group: field.select({ options: ['admin', 'user'], default: 'user' }) },
  currentUserCan: userCan,
})
const stamped = mixin({ columns: { createdOn: field.datetime({ default: () => new Date() }) } })
const Note = model('Note', {
  columns: { post: field.reference('Post'), text: field.text() },
  currentUserCan: rightsFrom('post'),
})
const Post = model('Post', {
  mixins: [stamped, commentable],
  columns: {
    title: field.text({ required: true }),
    draft: field.boolean({ default: true }),
    secret: field.text({ private: true }),
    author: field.reference(User, { default: ({ user }) => user.id }),
  },
  hasMany: { notes: hasMany(Note, 'post') },
  collection: (posts) => ({ published: () => posts.where({ draft: false }) }),
  currentUserCan: (user, right, { record, column }) =>
    user.isSuperuser || (right === 'read' && !record?.draft && column !== 'secret'),
})

// @ts-expect-error the access rule is required
model('Open', { columns: {} })
model('Free', { columns: {}, currentUserCan: allowAll })

export async function use() {
  const posts = Post.as(superuser)
  const post = await posts.create({ title: 'Hello' })
  is<{ id: number; title: string; draft: boolean; author: number | null; createdOn: Date }>()(post)
  const [loaded] = await posts.published().with('author', 'notes').all()
  is<'admin' | 'user' | undefined>()(loaded?.author?.group)
  is<string | null>()(loaded.notes[0].text)
  is<string | undefined>()((await Post.comments(superuser, post).first())?.body)
  // @ts-expect-error a password is in no record
  loaded?.author?.password
  // @ts-expect-error a required column is missing
  await posts.create({ draft: false })
  // @ts-expect-error a filter of the wrong type
  posts.where({ draft: 'no' })
  // @ts-expect-error no such column
  posts.orderBy('titel')
  // @ts-expect-error no such relation
  posts.with('title')
  return <Form action={Post.Update} record={post} />
}

const Stock = model('Stock', { columns: { count: field.integer(), name: field.text() }, currentUserCan: allowAll })
export async function concurrentWrites() {
  is<number | null | undefined>()((await Stock.as(superuser).forUpdate().get(1))?.count)
  await Stock.as(superuser).update(1, { count: { increment: -1 }, name: 'a' })
  // @ts-expect-error text cannot be incremented
  await Stock.as(superuser).update(1, { name: { increment: 1 } })
}
