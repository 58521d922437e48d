const page = (body) => `
  import { Field, Form, Submit } from 'jifty-ts'
  import { Member, Note, Post, Thing } from '../models/all'
  export default async ({ ctx }) => ${body}`

export const MODELS_APP = {
  'src/models/all.ts': `
    import { allowAll, field, hasMany, mixin, model, rightsFrom } from 'jifty-ts'
    const revised = mixin({
      columns: { revision: field.integer({ default: 1, protected: true }), createdOn: field.datetime({ default: () => new Date(), protected: true }) },
      hooks: { beforeUpdate(changes, record) { changes.revision = record.revision + 1 } },
    })
    export const Thing = model('Thing', { table: 'stuff', currentUserCan: allowAll, columns: {
      text: field.text(), count: field.integer(), price: field.decimal(), flag: field.boolean(), day: field.date(), at: field.datetime(),
      size: field.select({ options: [1, 2] }), tags: field.select({ options: ['a', 'b'], multiple: true }),
    } })
    export const Member = model('Member', {
      columns: { name: field.text({ required: true }), salary: field.integer(), paidAccount: field.boolean({ default: false }), token: field.text({ private: true }), password: field.password() },
      currentUserCan: async (user, right, { record, column }) => right === 'update' || column === 'salary' ? user.id === record.id : true,
      rights: { delete: (user) => user.group === 'admin' },
      columnRights: { paidAccount: { write: (user) => user.group === 'admin' } },
    })
    export const Note = model('Note', {
      columns: { post: field.reference('Post', { required: true, onDelete: 'cascade' }), seeAlso: field.reference('Post'), text: field.text() },
      currentUserCan: rightsFrom('post'),
    })
    export const Post = model('Post', {
      mixins: [revised],
      columns: {
        title: field.text({ required: true, validate: (title) => title !== 'untitled' || 'Think of a title.' }), body: field.textarea(), memo: field.text(),
        slug: field.text({ unique: true, immutable: true, canonicalize: (slug) => slug.toLowerCase() }), draft: field.boolean({ default: true }),
        author: field.reference(Member, { protected: true, default: ({ user }) => user.id }),
      },
      hasMany: { notes: hasMany(Note, 'post') },
      indexes: [{ columns: ['draft', 'createdOn'] }],
      hooks: { afterCreate({ title }) { if (title === 'explode') throw new Error('after create') } },
      beforeAccess: (user, right, { record }) => right === 'delete' && record.title === 'locked' ? 'deny' : user.group === 'editor' ? 'allow' : undefined,
      currentUserCan: (user, right, { record, column }) => (user.id !== undefined && user.id === record.author) || (right === 'read' && !record.draft && column !== 'memo'),
      readScope: { rows: (user) => ({ or: [{ draft: false }, { author: user.id }] }), columns: ['title', 'draft'] },
    })`,
  'src/bootstrap.ts': `
    import { Member } from './models/all'
    export default async (user) => {
      await Member.as(user).create({ name: 'Ada', salary: 10, token: 't', password: 'pässword' })
      await Member.as(user).create({ name: 'Bob', salary: 20 })
    }`,
  'src/current-user.ts':
    "export default (ctx) => ctx.query.has('as') ? { id: Number(ctx.get('as')), timeZone: 'Europe/London' } : undefined",
  'src/actions/own.ts': `
    import { action, field, superuser } from 'jifty-ts'
    import { Note, Thing } from '../models/all'
    export const CreateThing = Thing.Create.extend({
      fields: { twice: field.boolean(), fail: field.boolean() },
      async run(args, ctx, original) {
        const report = await original(args)
        if (args.twice) await Thing.as(superuser).create({ text: 'copy' })
        return args.fail ? { error: 'Undone.' } : report
      },
    })
    export const DeleteNote = action('DeleteNote', { fields: { id: field.integer() }, authorize: () => true, run: () => ({ message: 'Notes are kept.' }) })`,
  'src/dispatcher.ts': `
    import { dispatcher, on, superuser } from 'jifty-ts'
    export default dispatcher(
      on('/data/*', async (ctx, name) => ctx.json(await ctx.model(name).as(superuser).all())),
      on('/add/*', async (ctx, name) => ctx.json(await ctx.model(name).as(superuser).create(Object.fromEntries(ctx.query)))),
    )`,
  'src/pages/stray.tsx': page('<Form action={Post.Create.extend({ authorize: () => false })} />'),
  'src/pages/new.tsx': page("<Form action={ctx.model(ctx.get('model')).Create} />"),
  'src/pages/edit.tsx': page(
    "<Form action={ctx.model(ctx.get('model')).Update} record={await ctx.model(ctx.get('model')).as(ctx.user).get(ctx.get('id'))} />",
  ),
  'src/pages/title.tsx': page(
    '<Form action={Post.Update} record={await Post.as(ctx.user).get(ctx.get(\'id\'))}><Field name="title" /><Submit /></Form>',
  ),
  'src/pages/delete.tsx': page(
    "<Form action={ctx.model(ctx.get('model')).Delete} bind={{ id: Number(ctx.get('id')) }} />",
  ),
  'src/pages/search.tsx': page(
    '<><Form action={Thing.Search} /><p id="out">{(await ctx.result(Thing.Search)?.content.search.all())?.map(({ text }) => text).join()}</p></>',
  ),
}
