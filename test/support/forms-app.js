export const formPage = (body) => `
  import { Action, Field, Form, Link, Submit } from 'jifty-ts'
  import * as A from '../actions/all'
  export default ({ ctx }) => ${body}`

/** An app whose actions note what they did. GET /trail hands the notes over. */
export const FORMS_APP = {
  'src/trail.ts': 'export const trail = []',
  'src/current-user.ts': `export default (ctx) => ctx.session.get('user') && { id: ctx.session.get('user'), name: ctx.session.get('user') }`,
  'src/actions/all.tsx': `
    import { action, field } from 'jifty-ts'
    import { trail } from '../trail'
    const wait = (ms) => new Promise((resolve) => setTimeout(resolve, ms))
    const anyone = () => true
    const noting = (name, fields, more) => action(name, { fields, authorize: anyone, ...more, async run(args, ctx) {
      await wait(20)
      trail.push([name, args])
      return { message: name + ' <done>', content: { id: 41 + trail.length }, ...(await more?.run?.(args, ctx)) }
    } })
    export const Note = noting('Note', { text: field.textarea({ required: true }), parent: field.integer() })
    export const Other = noting('Other', { word: field.text({ required: true }) })
    export const Everything = noting('Everything', {
      fullName: field.text({ required: true, hint: 'As on your passport', canonicalize(name, { note }) { if (/^[a-z]/.test(name)) note('Capitalised.'); return name[0].toUpperCase() + name.slice(1) } }),
      bio: field.textarea({ maxLength: 5 }), email: field.email({ validate: (v, { warn }) => void (v.endsWith('.con') && warn('Did you mean .com?')) }),
      site: field.url(), password: field.password(), age: field.integer({ min: 0 }), price: field.decimal(), weekly: field.boolean({ default: true }),
      size: field.select({ options: async () => [1, 2, 3] }), topics: field.select({ options: ['news', 'jobs'], multiple: true }),
      colour: field.radio({ options: ['red', 'blue'] }), day: field.date(), at: field.datetime(), source: field.hidden({ default: 'web' }),
      city: field.text({ autocomplete: (text) => ['Paris', 'Parma', 'Rome'].filter((city) => city.toLowerCase().startsWith(text)) }),
    }, { validate: ({ age, size }) => age === 13 ? 'Unlucky.' : size === 3 ? { size: 'Sold out.' } : undefined })
    const step = (name) => (...args) => {
      const mode = args.at(name === 'cleanup' ? 0 : -1).get('mode')
      trail.push(name)
      if (mode === 'throw ' + name) throw new Error('secret detail')
      return name === 'run' || name === 'validate' ? undefined : mode !== 'refuse ' + name
    }
    export const Cycle = action('Cycle', {
      fields: { text: field.text({ canonicalize: (v) => (trail.push('canonicalize'), v), validate: () => void trail.push('check') }) },
      ...Object.fromEntries(['authorize', 'setup', 'validate', 'run', 'cleanup'].map((name) => [name, step(name)])),
    })
    export const Attach = action('Attach', {
      fields: { title: field.text(), file: field.file({ maxBytes: 5000, accept: ['.pdf', 'text/*'] }) }, authorize: anyone,
      async run({ file, title }, ctx) { trail.push([file?.name, String(await file?.bytes()), title, ctx.user.id]); return { message: 'Attached' } },
    })
    export const Comment = noting('Comment', { text: field.textarea({ required: true }), pin: field.password(), file: field.file(), postId: field.integer() },
      { authorize: (ctx) => Boolean(ctx.user.id) || ctx.tangent('/login') })
    export const Login = action('Login', { fields: { name: field.text({ required: true }) }, authorize: anyone, once: false,
      run({ name }, ctx) { ctx.session.renew(); ctx.session.set('user', name) } })
    export const Pick = action('Pick', { fields: { word: field.text({ required: true }) }, authorize: anyone, run: ({ word }) => ({ content: { size: word.length } }) })
    export const Find = action('Find', { fields: { q: field.text() }, authorize: anyone, readOnly: true, run: ({ q }) => ({ content: { found: q + '!' } }) })
    export const Stars = noting('Stars', { stars: field.integer({ widget: ({ attributes, value }) => <input {...attributes} type="range" value={value} /> }) })
    export const Named = ['Baz', 'Foo', 'FooBar', 'TrueFoo', 'TrueFooBar', 'TrueFooBarDeleteTheWorld', 'FooBarDeleteTheWorld'].map((name) => noting(name, {}))
    export const [Baz, Foo, FooBar, TrueFoo, TrueFooBar, TrueFooBarDeleteTheWorld, FooBarDeleteTheWorld] = Named`,
  'src/dispatcher.ts': `
    import { before, dispatcher, on } from 'jifty-ts'
    import * as A from './actions/all'
    import { trail } from './trail'
    let release
    export default dispatcher(
      before('', (ctx) => {
        if (ctx.get('locale')) ctx.locale = ctx.get('locale')
        if (ctx.get('zone')) ctx.timeZone = ctx.get('zone')
        if (ctx.get('deny')) ctx.api.deny(ctx.get('deny'))
        if (ctx.get('allow')) ctx.api.allow(ctx.get('allow'))
        if (ctx.get('pattern')) ctx.api.allow(new RegExp(ctx.get('pattern')))
      }),
      before('/members', (ctx) => { if (!ctx.user.id) ctx.tangent('/login') }),
      before('/added', (ctx) => { ctx.addAction('Redirect', { url: ctx.get('to') }); ctx.addAction(A.Other, { word: { requestArgument: 'w' } }) }),
      on('/trail', (ctx) => ctx.json(trail.splice(0))),
      on('/me', async (ctx) => ctx.json((await ctx.runAction('AboutMe')).content)),
      on('/logout', (ctx) => { ctx.session.destroy(); ctx.text('out') }),
      on('/session', async (ctx) => {
        if (ctx.get('hold')) await new Promise((resolve) => { release = resolve })
        if (ctx.get('set')) ctx.session.set(ctx.get('set'), 1)
        ctx.json({ a: ctx.session.get('a'), b: ctx.session.get('b') })
      }),
      on('/release', (ctx) => { const held = Boolean(release); release?.(); release = undefined; ctx.json(held) }),
      on('/throttled', async (ctx) => { await ctx.throttle('key', { limit: 3, seconds: 600 }); ctx.text('ok') }),
      on('/json', async (ctx) => ctx.json(await ctx.readJson())),
      on('/echo/**', (ctx) => ctx.json({ path: ctx.path, ...Object.fromEntries(ctx.query), op: ctx.get('op') })),
      on('/api', (ctx) => {
        const { api } = ctx
        api.deny(/Foo/); api.allow(/FooBar/); api.deny(/FooBarDeleteTheWorld/)
        const allowed = A.Named.filter((named) => api.isAllowed(named)).map(api.qualify, api)
        const explained = api.explain('FooBarDeleteTheWorld')
        api.reset(); api.hide('Foo', 'Baz'); api.show('Baz'); api.restrict('hide', A.FooBar); api.allow('FooBar')
        const listed = (names) => names.filter((name) => ['Foo', 'Baz', 'FooBar'].includes(name))
        ctx.json({ allowed, explained, all: listed(api.allActions()), visible: listed(api.visibleActions()), runnable: listed(api.actions()) })
      }),
    )`,
  'src/pages/index.tsx': formPage('<p>home</p>'),
  'src/pages/added.tsx': formPage('<p>added</p>'),
  'src/pages/everything.tsx': formPage('<Form action={A.Everything} />'),
  'src/pages/note.tsx': formPage('<Form action={A.Note} bind={{ parent: 7 }} />'),
  'src/pages/members.tsx': formPage(
    '<><p id="out">{ctx.get("extra")}</p><Form action={A.Other}><Field name="word" /><input name="extra" /><input name="card" /><Submit /></Form></>',
  ),
  'src/pages/login.tsx': formPage('<><Form action={A.Login} return="/" /><Link href="/note">elsewhere</Link></>'),
  'src/pages/comment.tsx': formPage('<Form action={A.Comment} bind={{ postId: 3 }} />'),
  'src/pages/attach.tsx': formPage('<Form action={A.Attach} />'),
  'src/pages/two.tsx': formPage(`
    <Form>
      <Action action={A.Note} moniker="note" order={2}><Field name="text" /></Action>
      <Action action={A.Other} moniker="other" order={1} />
      <Submit>Both</Submit>
      <Submit actions={['note']}>Note only</Submit>
      <Submit actions={[A.Other]} confirm="Sure?">Other only</Submit>
      <Submit name="op" value="publish" formaction="/echo/b" actions={[]}>Publish</Submit>
    </Form>`),
}
