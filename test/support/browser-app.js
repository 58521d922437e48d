import { openTab } from './browser.js'
import { served } from './project.js'

const source = (body, ...regions) => `
  import { Action, Field, field, Form, HeadLink, HeadMeta, HeadScript, Link, raw, region, RegionForm, RegionLink, Submit, Title } from 'jifty-ts'
  import { Fragment, h } from 'preact'
  import * as A from '../actions/all'
  import Tally from '../islands/tally'
  import { state } from '../state'
  ${regions.map((name) => `import ${name} from '../regions/${name.toLowerCase()}'`).join('\n')}
  ${body}`
const page = (body, ...regions) => source(`export default ({ ctx }) => <>${body}</>`, ...regions)
const region = (options, body, ...regions) =>
  source(`export default region(${options}, ({ ctx, props, state: own }) => <>${body}</>)`, ...regions)
const PAGED = '{ state: { page: field.integer({ default: 1 }) } }'

/** An app for tests of the browser runtime. GET /set?json=… changes what it shows. */
export const BROWSER_APP = {
  'src/state.ts': 'export const state = { rows: [], notes: [], renders: 0 }',
  'src/current-user.ts':
    "export default (ctx) => ctx.session.get('user') && { id: ctx.session.get('user'), name: ctx.session.get('user') }",
  'src/actions/all.ts': `import { action, field } from 'jifty-ts'
    import { state } from '../state'
    const open = (name, fields, run) => action(name, { fields, run, authorize: () => true })
    const ofRow = { id: field.integer(), done: field.boolean(), note: field.text() }
    export const Remove = open('Remove', ofRow, ({ id }) => { state.rows = state.rows.filter((row) => row !== id); state.rows.push(...(state.next ?? [])) })
    export const Toggle = open('Toggle', ofRow, ({ done }) => { state.done = done })
    export const Follow = open('Follow', ofRow, () => { state.done = true })
    export const Unfollow = open('Unfollow', ofRow, () => { state.done = false })
    export const Add = open('Add', { text: field.text({ required: true }) }, ({ text }, ctx) =>
      ({ message: 'Added', content: { id: state.notes.push(ctx.user.id ? ctx.user.id + ': ' + text : text) } }))
    export const Find = action('Find', { fields: { word: field.text() }, readOnly: true, authorize: () => true, run: () => ({ message: 'Found' }) })
    export const Order = open('Order', { qty: field.integer({ required: true }), item: field.text({ required: true }) }, () => {})
    export const Attach = open('Attach', { file: field.file({ required: true }) }, ({ file }) => ({ message: 'Got ' + file.size }))
    export const Login = open('Login', { name: field.text() }, ({ name }, ctx) => { ctx.session.renew(); ctx.session.set('user', name) })
    export const Fetch = open('Fetch', { text: field.text() }, ({ text }, ctx) => {
      if (text === 'json') ctx.json({ a: '<b>' })
      if (text === 'express') return void ctx.res.redirect('/other')
      ctx.res.attachment(text)
      ctx.text('a,b')
    })`,
  'src/dispatcher.ts': `import { before, dispatcher, on } from 'jifty-ts'
    import { state } from './state'
    export default dispatcher(
      before('/guarded', (ctx) => { if (!ctx.user.id) ctx.tangent('/login') }),
      before('/find', (ctx) => ctx.api.allow('Find')),
      on('/set', (ctx) => ctx.json(Object.assign(state, JSON.parse(ctx.get('json'))))),
      on('/as/*', (ctx, user) => { ctx.session.renew(); ctx.session.set('user', user); ctx.text('in') }),
      on('/logout', (ctx) => { ctx.session.destroy(); ctx.text('out') }),
      on('/tick', async (ctx) => { await ctx.bus.publish('tick', 0); ctx.text('ok') }))`,
  'src/layouts/default.tsx': `import { Layout } from 'jifty-ts'
    export default class extends Layout { renderTitleInHead(title) { return <title>{title + ' – Site'}</title> } }`,
  'src/islands/tally.tsx': `import { useState } from 'preact/hooks'
    export default function Tally() { const [count, setCount] = useState(0); return <button type="button" class="tally" onClick={() => setCount(count + 1)}>{count}</button> }`,
  'src/islands/toast.tsx': `import { createPortal } from 'preact/compat'
    import { useEffect, useState } from 'preact/hooks'
    export default function Toast() { const [isUp, setUp] = useState(false); useEffect(() => setUp(true), []); return isUp && createPortal(<aside class="toast">Toast</aside>, document.body) }`,
  'src/scripts/widgets.ts': `
    document.body.classList.add('scripted')
    document.querySelector('#chart').append(document.createElement('canvas'))
    document.querySelector('#spinner').replaceChildren(Object.assign(document.createElement('output'), { textContent: 'drawn' }))
    document.querySelector('#count').classList.add('seen')
    document.querySelector('#kept').textContent = 'ours'
    const wrapped = document.querySelector('#wrapped')
    wrapped.before(Object.assign(document.createElement('div'), { className: 'wrapper' }))
    wrapped.previousSibling.append(wrapped)
    customElements.define('x-clock', class extends HTMLElement { connectedCallback() { this.innerHTML = '<i>noon</i>' } })
    document.addEventListener('submit', ({ submitter }) => setTimeout(() => Object.assign(submitter, { disabled: true, textContent: 'Saving' })))`,
  'src/scripts/chart.ts': "document.documentElement.dataset.module = 'ran'",
  'public/early.js':
    "customElements.define('x-early', class extends HTMLElement { connectedCallback() { this.innerHTML = '<i>early</i>' } })",
  'public/theme.css': 'h1 { color: rgb(9, 8, 7) }',

  'src/regions/cell.tsx': region('{ props: { id: field.integer() } }', ''),
  'src/regions/rows.tsx': source(
    `const Inside = ({ id }) => <><b>{id}</b><input name="loose" /><input type="checkbox" name="tick" /><details><summary>More</summary></details><Tally /></>
    const Item = ({ id }) => <li class="row"><Inside id={id} /></li>
    const Pair = ({ id }) => <><dt>{state.stamp}</dt><dd class="row"><Inside id={id} /></dd></>
    const beside = (clue) => (rows) => <ul>{rows.map((id) => <li class="row"><Inside id={id} />{state.stamp}{clue(id)}</li>)}</ul>
    const LISTS = {
      'a key on an element': (rows) => <ul>{rows.map((id) => <li class="row" key={id}><Inside id={id} />{state.stamp}</li>)}</ul>,
      'a key on a component': (rows) => <ul>{rows.map((id) => <Item key={'--><' + id} id={id} />)}</ul>,
      'a key on several elements': (rows) => <dl>{rows.map((id) => <Pair key={id} id={id} />)}</dl>,
      'a key in a table with no tbody': (rows) => <table>{rows.map((id) => <tr class="row" key={id}><td><Inside id={id} />{state.stamp}</td></tr>)}</table>,
      'keys in nested lists': (rows) => [...new Set(rows.map((id) => id % 2))].map((odd) => <ul key={odd}>
        {rows.filter((id) => id % 2 === odd).map((id) => <Item key={id >> 1} id={id} />)}</ul>),
      'a bound form': beside((id) => <Form action={A.Remove} bind={{ id }}><Submit /></Form>),
      'a link': beside((id) => [<a href="/author">Author</a>, <a href={'/posts/' + id}>Open</a>]),
      'a region': beside((id) => <Cell id={id} />),
      'an island': beside((id) => <Tally id={id} />),
    }
    export default region({}, () => LISTS[state.list]?.(state.rows))`,
    'Cell',
  ),
  'src/regions/forms.tsx': region(
    '{}',
    `{ctx.subs.updateOn('tick')}
    <ul>{state.rows.map((id) => <li key={ctx.get('keyed') && id}><b>{id}</b><Form action={A.Remove} bind={{ id }}>
      {ctx.get('notes') && <Field name="note" />}<Submit>Remove {id}</Submit></Form></li>)}</ul>
    <Form action={A.Toggle} bind={{ done: !state.done }}><Submit>{state.done ? 'Undo' : 'Do'}</Submit></Form>
    <Form action={state.done ? A.Unfollow : A.Follow} bind={{ id: 1 }}><Submit>{state.done ? 'Unfollow' : 'Follow'}</Submit></Form>`,
  ),
  'src/regions/sheet.tsx': region(
    '{}',
    '<Form>{state.rows.map((id) => <Action action={A.Remove} bind={{ id }}><Field name="note" label={"Note " + id} /></Action>)}</Form>',
  ),
  'src/regions/markup.tsx': source(`
    const draw = (node) => typeof node === 'string' ? node : h(node.tag, { ...node.props, id: node.props.id || undefined }, ...node.children.map(draw))
    export default region({}, () => state.tree?.map(draw))`),
  'src/regions/pager.tsx': region(
    PAGED,
    `{void state.renders++}<h2>Page {own.page}</h2>
    {[1, 2, 3].map((row) => <p style={{ height: 600 }}>Row {own.page}.{row}</p>)}
    <nav>{own.page > 1 && <RegionLink state={{ page: own.page - 1 }}>Prev</RegionLink>}<RegionLink state={{ page: own.page + 1 }}>Next</RegionLink></nav>
    <RegionLink state={{ page: 7 }} scroll={false}>Stay</RegionLink><RegionLink state={{ page: 9 }} preload>Last</RegionLink>`,
  ),
  'src/regions/more.tsx': region(
    PAGED,
    '{Array.from({ length: own.page * 3 }, (_, row) => <p style={{ height: 600 }}>Row {row}</p>)}<RegionLink state={{ page: own.page + 1 }}>More ({own.page})</RegionLink>',
  ),
  'src/regions/clock.tsx': region('{ every: 1, transition: true }', '<output>{state.stamp}</output>'),
  'src/regions/chart.tsx': region(
    '{}',
    `<Title>Chart</Title><HeadLink rel="stylesheet" href="/theme.css" /><HeadMeta name="description" content="a chart" />
    <HeadScript src="/src/scripts/chart.ts" /><HeadScript>{raw("document.documentElement.dataset.inline = 'ran'")}</HeadScript>
    <p>The chart</p><RegionLink reset>Close</RegionLink>`,
  ),
  'src/regions/tabs.tsx': region(
    '{ state: { tab: field.text({ default: "a" }), q: field.text() } }',
    `<p>Tab {own.tab} {own.q}</p><RegionLink state={{ tab: 'b' }}>To b</RegionLink><RegionLink to="/chart">Open chart</RegionLink>
    <RegionLink remove>Hide</RegionLink><RegionForm><input name="q" aria-label="Search" value={own.q} /></RegionForm>`,
  ),
  'src/regions/notes.tsx': region(
    '{}',
    `{ctx.subs.updateOn('tick')}<p id="notes">{state.notes.join()}</p><details open><summary>Help</summary></details>
    <Form action={A.Add} />`,
  ),

  'src/pages/rows.tsx': page('<Rows regionName="it" />', 'Rows'),
  'src/pages/forms.tsx': page('<Forms regionName="it" />', 'Forms'),
  'src/pages/sheet.tsx': page('<Sheet regionName="it" />', 'Sheet'),
  'src/pages/markup.tsx': page('<Markup regionName="it" />', 'Markup'),
  'src/pages/pager.tsx': page('<input aria-label="Draft" /><Pager />', 'Pager'),
  'src/pages/more.tsx': page('<More />', 'More'),
  'src/pages/clock.tsx': page('<Clock />', 'Clock'),
  'src/pages/lazy.tsx': page('<Title>Plain</Title><Chart lazy />', 'Chart'),
  'src/pages/guarded.tsx': page('<Notes /><Tabs />', 'Notes', 'Tabs'),
  'src/pages/find.tsx': page('<Tabs /><Form action={A.Find} method="get" />', 'Tabs'),
  'src/pages/notes.tsx': page('<Notes />', 'Notes'),
  'src/pages/other.tsx': page('<Title>Other</Title><Link return="/">Return</Link>'),
  'src/pages/login.tsx': page('<Form action={A.Login} return="/" />'),
  'src/pages/order.tsx': page(
    '<Form action={A.Order}><Field name="qty" label="How many" /><Field name="item" /><Submit /></Form>',
  ),
  'src/pages/attach.tsx': page('<Form action={A.Attach} />'),
  'src/pages/file.tsx': page('<Form action={A.Fetch} />'),
  'src/pages/keys.tsx': page(
    `<ul>{['ada@example.com', 2].map((key) => <li key={key}>row</li>)}</ul><textarea><Fragment key="a">text</Fragment></textarea>
    {ctx.get('form') && <Form action={A.Add} />}`,
  ),
  'src/pages/dialog.tsx': page('<p id="notes">{state.notes.join()}</p><dialog><Form action={A.Add} /></dialog>'),
  'src/pages/widgets.tsx': `import Toast from '../islands/toast'\n${page(
    `<HeadScript src="/early.js" type="text/javascript" /><HeadScript src="/src/scripts/widgets.ts" />
    {state.notes.map((note) => <div>{note}</div>)}
    <div id="chart" /><div id="spinner">Loading</div><p id="count" class={'n' + state.notes.length}>{state.notes.length}</p>
    <p id="kept" data-keep title={String(state.notes.length)}>{state.notes.length}</p><p id="wrapped">{state.notes.length}</p>
    <x-clock /><x-early /><Toast /><Form action={A.Add} />`,
  )}`,
  'src/pages/index.tsx': page(
    `<Title>{state.notes.length} notes</Title><HeadMeta name="description" content={'of ' + state.notes.length} />
    {state.notes.length > 0 && <><HeadLink rel="stylesheet" href="/theme.css" /><HeadScript src="/src/scripts/chart.ts" /></>}
    <output>{ctx.get('view')}</output><Form action={A.Add} redirect={ctx.get('to')} /><Tabs /><Link tangent="/other">Detour</Link>
    <div style={{ height: 3000 }} />{state.notes.map((note, index) => <p id={'note-' + (index + 1)}>{note}</p>)}`,
    'Tabs',
  ),
}

/** Serves it for the enclosing `describe`. `open` starts from a fresh state. */
export function servedBrowserApp() {
  const site = served('built', BROWSER_APP)
  const set = async (state) => JSON.parse(await site.text(`/set?json=${encodeURIComponent(JSON.stringify(state))}`))
  async function open(path, state, options) {
    await set({ rows: [], notes: [], next: [], done: false, stamp: 0, renders: 0, ...state })
    const tab = await openTab(site, options)
    await tab.goto(path)
    tab.become = async (next) => {
      await set(next)
      await tab.evaluate(() => Jifty.update({ fragments: [{ region: 'it' }] }))
    }
    return tab
  }
  return { site, set, open }
}
