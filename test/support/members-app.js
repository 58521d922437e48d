/** An app whose users have columns of its own. `plugins` is the source of its list of them. */
export const membersApp = (plugins) => ({
  'jifty.config.ts': `import { passwords } from 'jifty-ts/plugins/passwords'
    import { signOn } from 'jifty-ts/plugins/sign-on'
    export default { name: 'Club', plugins: [${plugins}] }`,
  'src/models/all.ts': `import { field, model } from 'jifty-ts'
    import { userAccess, userMixin } from 'jifty-ts/plugins/users'
    export const Identity = model('Identity', { columns: { note: field.text() }, access: { read: { note: 'open' } } })
    export const User = model('User', {
      mixins: [userMixin],
      columns: {
        handle: field.text({ required: !process.env.NO_HANDLE, unique: true, immutable: true }),
        bio: field.text(), role: field.text(), circle: field.reference(Identity),
      },
      access: userAccess,
      columnRights: { role: { write: (user) => user.isSuperuser } },
    })`,
  'src/bootstrap.ts': `import { Identity, User } from './models/all'
    export default async (user) => {
      await Identity.as(user).createAll([{ note: 'open' }, { note: 'secret' }])
      for (const name of ['ada', 'bob', 'cy', 'unconfirmed'])
        await User.as(user).create({ name, handle: name, email: name + '@club.test', password: 'correct horse', emailConfirmed: name !== 'unconfirmed' })
    }`,
  'src/current-user.ts': `import { userWithToken } from 'jifty-ts/plugins/users'
    export default (ctx) => userWithToken(ctx, ctx.req.headers['x-token'])`,
  'src/dispatcher.ts': `import { before, dispatcher, on } from 'jifty-ts'
    import { checkLogin, signUp } from 'jifty-ts/plugins/passwords'
    import { tokenFor } from 'jifty-ts/plugins/users'
    const reply = async (ctx, user) => ctx.json({ name: user?.name, token: user && await tokenFor(ctx, user.id) })
    export default dispatcher(
      before('/inner', (ctx) => ctx.user.id || ctx.tangent('/login')),
      on('/me', (ctx) => ctx.json(ctx.user.account ?? null)),
      on('/api/signup', async (ctx) => reply(ctx, await signUp(ctx, await ctx.readJson()))),
      on('/api/login', async (ctx) => { const { email, password } = await ctx.readJson(); await reply(ctx, await checkLogin(ctx, email, password)) }),
      on('/sign', (ctx) => ctx.text(ctx.sign(ctx.get('purpose'), { a: 1 }, { minutes: Number(ctx.get('minutes') ?? 1) }))),
      on('/verify', (ctx) => ctx.json(ctx.verify(ctx.get('purpose'), ctx.get('token')) ?? null)))`,
  'src/pages/index.tsx': 'export default () => <p>home</p>',
  'src/pages/inner.tsx': 'export default ({ ctx }) => <p>Inside, as {ctx.user.name}</p>',
})
