import {
  action,
  allowAll,
  type Context,
  Form,
  field,
  hasMany,
  job,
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

const Team = model('Team', {
  columns: { name: field.text({ required: true }), not: field.text() },
  hasMany: { members: hasMany('Member', 'team'), tasks: hasMany('TaskEntry', 'team') },
  access: { read: (user) => ({ members: { some: { who: user.id } } }), write: false },
})
const Member = model('Member', {
  table: 'people',
  columns: { team: field.reference('Team'), who: field.reference(User) },
  access: { read: (user) => ({ team: { is: { members: { some: { who: user.id } } } } }) },
})
const Label = model('Label', { columns: { word: field.text({ required: true }) }, access: { read: true } })
const Labelling = model('Labelling', {
  columns: { task: field.reference('TaskEntry'), label: field.reference(Label) },
  access: { read: { task: { can: 'read' } } },
})
const TaskEntry = model('TaskEntry', {
  columns: { team: field.reference(Team), hours: field.integer(), due: field.datetime(), done: field.boolean() },
  hasMany: { labels: hasMany(Labelling, 'task', { to: 'label' }) },
  access: { read: true, publish: (user) => user.group === 'staff' && { done: true } },
  collection: (tasks) => ({ sum: () => tasks.count().then(String) }),
})
declare module 'jifty-ts' {
  interface Models {
    User: typeof User
    Team: typeof Team
    Member: typeof Member
    TaskEntry: typeof TaskEntry
  }
}
// @ts-expect-error a rule on a column that the model lacks
model('Typo', { columns: { owner: field.integer() }, access: { read: { ownr: 1 } } })

export async function queries(ctx: Context) {
  const [teams, tasks] = [Team.as(ctx.user), TaskEntry.as(ctx.user)]
  const [team] = await teams
    .where({ not: 'a column', tasks: { some: { labels: { none: { word: 'x' } }, not: { done: true } } } })
    .with('tasks', (own) => own.orderBy('due').limit(3).with('labels'))
    .withCount('members', { who: ctx.user.id })
    .orderBy('tasksCount', 'desc')
    .all()
  is<string>()(team.tasks[0].labels[0].word)
  is<number>()(team.membersCount)
  is<number>()(
    await tasks
      .where({ team: { is: { name: 'a' } } })
      .orderBy('team.name')
      .sum('hours'),
  )
  is<string>()(await tasks.sum())
  is<Date | null>()(await tasks.max('due'))
  is<Array<{ done: boolean | null; avg: number | null }>>()(await tasks.groupBy('done').avg('hours'))
  is<number>()((await tasks.page(1, 20, { total: true })).total)
  is<boolean[]>()(await tasks.can('publish', [1, 2]))
  for await (const task of tasks) is<number | null>()(task.hours)
  await tasks.setLinks(1, 'labels', [1])
  is<string>()((await ctx.model('Team').as(ctx.user).all())[0].name)
  const db = ctx.db.withoutAccessControl()
  is<{ id: number; hours: number | null }>()(
    await db.selectFrom('task_entries').select(['id', 'hours']).executeTakeFirstOrThrow(),
  )
  await db.insertInto('people').values({ who: 1 }).execute()
  // @ts-expect-error no such table
  db.selectFrom('members')
  // @ts-expect-error no such column in the related model
  teams.where({ tasks: { some: { huors: 1 } } })
  // @ts-expect-error no such column to sort by
  tasks.orderBy('team.nmae')
  // @ts-expect-error no such right
  tasks.can('archive', 1)
  // @ts-expect-error a time cannot be averaged
  tasks.avg('due')
  // @ts-expect-error it does not go through links
  teams.setLinks(1, 'tasks', [1])
}

const Quote = action('Quote', {
  fields: {
    address: field.group({ city: field.text({ required: true }) }),
    lines: field.list({ price: field.money({ currency: 'GBP', required: true }), at: field.time() }),
  },
  authorize: () => true,
  run({ address, lines }) {
    is<string | undefined>()(address?.city)
    is<Array<{ price: number; at?: string | null | undefined }>>()(lines)
  },
})
// @ts-expect-error money needs its currency
field.money({})
export const typedForm = (
  <Form action={Quote}>
    {({ Field }) => [
      <Field name="address.city" class="wide" />,
      // @ts-expect-error no such field
      <Field name="titel" />,
      // @ts-expect-error no such field in a row
      <Field name="lines">{({ Field }) => <Field name="city" />}</Field>,
    ]}
  </Form>
)
// @ts-expect-error a row lacks a required field
export const quote = (ctx: Context) => ctx.runAction(Quote, { lines: [{ at: '10:00' }] })

const Line = model('Line', { columns: { bill: field.reference('Bill'), item: field.text() }, access: { read: true } })
const Bill = model('Bill', {
  columns: { customer: field.text() },
  hasMany: { lines: hasMany(Line, 'bill', { inline: true }) },
  access: { read: true },
})
export async function inlineChildren(ctx: Context) {
  await ctx.runAction(Bill.Update, { id: 1, lines: [{ id: 1 }, { item: 'tea' }] })
  // @ts-expect-error the parent sets this itself
  await ctx.runAction(Bill.Create, { lines: [{ bill: 2 }] })
  is<string | null>()((await Bill.as(ctx.user).with('lines').all())[0].lines[0].item)
  return (
    <Form action={Bill.Create}>
      {({ Field }) => <Field name="lines">{({ Field }) => <Field name="item" />}</Field>}
    </Form>
  )
}

const Album = model('Album', {
  columns: {
    cover: field.file({ accept: 'image/*', thumbnails: { small: { width: 64 } } }),
    scans: field.file({ multiple: true }),
  },
  access: { read: true },
})
export async function attachments(ctx: Context) {
  const album = await Album.as(ctx.user).create({ cover: new File([], 'a.png') })
  is<string | undefined>()(album.cover?.thumbnails.small)
  is<string>()(album.scans[0].url)
  // @ts-expect-error no such thumbnail
  album.cover?.thumbnails.large
  // @ts-expect-error a path is no file
  await Album.as(ctx.user).update(1, { cover: '/etc/hostname' })
  await Album.as(ctx.user).update(1, { scans: [...album.scans, ctx.getUploads()[0][1]] })
  return <Form action={Album.Update} record={album} />
}

const Owned = model('Owned', {
  columns: { owner: field.reference('User', { required: true }), rank: field.integer() },
  access: { read: (user) => user.account?.group === 'admin' || { owner: user.id } },
})
export async function users(ctx: Context) {
  const id = ctx.user.id ?? ctx.abort(401)
  is<number>()(id)
  is<'admin' | 'user' | undefined>()(ctx.user.account?.group)
  // @ts-expect-error no such column
  ctx.user.account?.gruop
  await Owned.as(ctx.user).create({ owner: id })
  // @ts-expect-error an anonymous user has no id
  await Owned.as(ctx.user).create({ owner: ctx.user.id })
  const found =
    (await Owned.as(ctx.user).where({ owner: ctx.user.id, rank: ctx.user.id }).with('owner').first()) ?? ctx.abort(404)
  is<string | undefined>()(found.owner?.email)
}

const Wider = Owned.Create.extend({
  async run(args, _ctx, original) {
    if (args.rank === 0) return { fieldErrors: { rank: 'Too low.' } }
    if (args.owner === 0) return { fieldErrors: { owner: 'Nobody.' } }
    const { content } = await original(args)
    return content && { content: { ...content, slug: 'a' } }
  },
})
export const slugOf = (ctx: Context) => is<string | undefined>()(ctx.result(Wider)?.content.slug)
// @ts-expect-error the content has to keep what the original gives
Owned.Create.extend({ run: () => ({ content: { slug: 'a' } }) })

const Remind = job('Remind', { run: ({ id }: { id: number }, app) => app.model('Team').as(app.user).get(id) })
const Tidy = job('Tidy', { every: '@daily', run: (_args, app) => app.enqueue(Remind, { id: 1 }) })
export async function jobs(ctx: Context) {
  await ctx.enqueue(Tidy)
  await ctx.enqueue(Remind, { id: 1 }, { afterSeconds: 5 })
  // @ts-expect-error its arguments are missing
  await ctx.enqueue(Remind)
  // @ts-expect-error an argument of the wrong type
  await ctx.enqueue(Remind, { id: '1' })
}
