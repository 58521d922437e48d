import { FORMS_APP } from './forms-app.js'

const source = (body) => `
  import { Field, field, Form, HeadScript, region, RegionForm, RegionLink, Submit, Title } from 'jifty-ts'
  import * as A from '../actions/all'
  import { trail } from '../trail'
  ${body}`
const page = (names, body) =>
  source(
    `${names.map((name) => `import ${name} from '../regions/${name.toLowerCase()}'`).join('\n')}\nexport default ({ ctx }) => ${body}`,
  )

export const REGIONS_APP = {
  ...FORMS_APP,
  'src/dispatcher.ts': FORMS_APP['src/dispatcher.ts'].replace('before, dispatcher', 'GET, before, dispatcher').replace(
    "before('/members',",
    `before(GET(['/private', '/greeting/secret']), (ctx) => { if (!ctx.user.id) ctx.tangent('/login') }),
       on('/alias', (ctx) => ctx.dispatch('/private')),
       before('/members',`,
  ),
  'src/regions/pager.tsx': source(`
    import Counter from '../islands/counter'
    export default region({ props: { label: field.text({ required: true }) }, state: { page: field.integer({ default: 1, min: 1 }), q: field.text() } }, async ({ props, state }) => <>
      <p class="page">{props.label} {state.page}{state.q && ' ' + state.q}</p>
      <svg><title>Star</title></svg>
      {[1, 2, 3, 4].map((page) => <RegionLink state={{ page }} shortcut={props.label === 'a' && page === 4 ? 'x' : undefined}>{props.label} to {page}</RegionLink>)}
      <RegionForm auto><input id={'q-' + props.label} aria-label={'Search ' + props.label} name="q" value={state.q} /><button>Go {props.label}</button></RegionForm>
      <input id={'draft-' + props.label} aria-label={'Draft ' + props.label} />
      <div id={'scroll-' + props.label} style={{ height: 20, overflow: 'auto' }}><div style={{ height: 200 }} /></div>
      {props.label === 'a' && state.page > 1 && <Counter step={state.page} since={new Date(0)} />}
    </>)`),
  'src/regions/outer.tsx': source(`
    import Pager from './pager'
    export default region({ state: { n: field.integer({ default: 0 }) } }, ({ state }) => <><RegionLink state={{ n: state.n + 1 }}>Outer {state.n}</RegionLink><Pager label="in" /></>)`),
  'src/regions/row.tsx': source(`
    import Edit from './edit'
    export default region({ props: { id: field.integer({ required: true }) } }, ({ props }) => <>
      <td>Row {props.id}: {trail.findLast(([name]) => name === 'Other')?.[1].word ?? 'new'}</td>
      <td><RegionLink to={Edit}>Edit {props.id}</RegionLink><RegionLink remove confirm="Hide it?">Hide {props.id}</RegionLink></td>
    </>)`),
  'src/regions/edit.tsx': source(`
    import './edit.css'
    export default region({ props: { id: field.integer({ required: true }) } }, ({ props }) =>
      <td class="editing"><Form action={A.Other} update={{ to: '/row' }}><Field name="word" autofocus /><Submit>Save</Submit><RegionLink reset>Cancel</RegionLink></Form></td>)`),
  'src/regions/edit.css': '.editing { color: rgb(1, 2, 3) }',
  'src/regions/notes.tsx': source(`
    export default region({}, () => <><p id="count">{trail.length} notes</p><Form action={A.Note} moniker="note"><Field name="text" /><Submit>Add</Submit></Form></>)`),
  'src/regions/broken.tsx': source(`
    const Deep = async ({ ctx }) => { await null; if (ctx.get('abort')) ctx.abort(403, 'Not for you'); throw new Error('secret detail') }
    export default region({}, ({ ctx }) => <p>partial<Deep ctx={ctx} /></p>)`),
  'src/regions/greeting.tsx': source(
    `export default region({ public: true, props: { name: field.text({ required: true }) } }, ({ props }) => <b>Hello {props.name}</b>)`,
  ),
  'src/regions/greeting/secret.tsx':
    "import { region } from 'jifty-ts'; export default region({ public: true }, () => <b>SECRET</b>)",
  'src/islands/counter.tsx': `
    import { useId, useState } from 'preact/hooks'
    import './counter.css'
    export default function Counter({ step, since }) {
      const [count, setCount] = useState(0)
      const id = useId()
      return <button class="counter" id={id} data-own={count > 0 && id} onClick={() => setCount(count + step)}>Count {count} by {step} since {since.getUTCFullYear()}</button>
    }`,
  'src/islands/counter.css': '.counter { color: rgb(4, 5, 6) }',
  'src/islands/seen.tsx': "export const hydrate = 'visible'; export default () => <p>seen</p>",
  'src/islands/idle.tsx': "export const hydrate = 'idle'; export default () => <p>idle</p>",
  'src/pages/list.tsx': page(
    ['Pager', 'Outer'],
    '<><Title>Inbox</Title><Pager label="a" /><Pager label="b" /><Outer /><a href="/">Leave</a><div id="box"><i>old</i></div></>',
  ),
  'src/pages/table.tsx': page(
    ['Row', 'Notes'],
    '<><table><tbody>{[1, 2].map((id) => <Row id={id} regionTag="tr" />)}</tbody></table><Notes /></>',
  ),
  'src/pages/private.tsx': page(['Pager'], '<Pager label="SECRET" />'),
  'src/pages/broken.tsx': page(['Broken'], '<><Broken /><p id="out">survives</p></>'),
  'src/pages/lazy.tsx': page(['Pager'], '<Pager label="z" lazy placeholder={<p>Loading</p>} />'),
  'src/pages/islands.tsx': `
    import Counter from '../islands/counter'
    import Idle from '../islands/idle'
    import Seen from '../islands/seen'
    export default ({ ctx }) => <><Counter step={1} since={ctx.get('bad') ? () => 1 : new Date(0)} /><Idle /><div style={{ height: 5000 }} /><Seen /></>`,
}
