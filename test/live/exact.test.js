import { setTimeout as delay } from 'node:timers/promises'
import fc from 'fast-check'
import { beforeAll, describe, expect, test } from 'vitest'
import { fuzz } from '../support/fuzz.js'
import { texts } from '../support/html.js'
import { describeWith } from '../support/programs.js'
import { Project, SLOW } from '../support/project.js'
import {
  anyQuery,
  anyRows,
  anyRules,
  anyValues,
  narrowed,
  ROWS,
  randomSchemas,
  sourceOf,
  store,
} from '../support/random-models.js'
import { newPostgresDatabase, POSTGRES } from '../support/servers.js'
import { liveTokens, watch } from '../support/socket.js'
import { TEAMS_APP } from '../support/teams-app.js'
import { Visitor } from '../support/visitor.js'

const SCHEMAS = randomSchemas(Number(process.env.FUZZ_SEED ?? 1), 4)
const region = (options, body) => `import { Form, field, region } from 'jifty-ts'
  import { Plain, Task, Team } from '../models/all'
  import { narrowed, state } from '../state'
  export default region({ live: true, ${options} }, async ({ ctx, props, event }) => { state.renders.push(ctx.user.id); ${body} })`
const page = (name, body = '<Part />') => `import Part from '../regions/${name}'
  import { state } from '../state'
  export default () => ${body}`

const project = Project.create({
  ...TEAMS_APP,
  'src/models/random.ts': sourceOf(SCHEMAS),
  'src/state.ts': `export const state = { renders: [] }\nexport ${narrowed}\nexport ${store}`,
  'src/current-user.ts': `import { superuser } from 'jifty-ts'
    import { Word } from './models/all'
    import { state } from './state'
    export default async (ctx) => {
      const id = ctx.session.get('user')
      return id && { id, rules: state.rules, every: (await Word.as(superuser).where({ xmin: id }).first())?.n }
    }`,
  'src/dispatcher.ts': `import { dispatcher, on, superuser } from 'jifty-ts'
    import { state, store } from './state'
    export default dispatcher(
      on('/as/#', (ctx, id) => { ctx.session.set('user', Number(id)); ctx.text('in') }),
      on('/renders', (ctx) => ctx.json(state.renders.splice(0).sort())),
      on('/world', async (ctx) => { await store(ctx.db, Object.assign(state, await ctx.readJson()).rows); ctx.json(1) }),
      on('/write', async (ctx) => {
        const [model, verb, ...args] = await ctx.readJson()
        ctx.json((await ctx.model(model).as(superuser)[verb](...args).catch((error) => { if (!error.status) throw error })) ?? null)
      }))`,
  'src/regions/tasks.tsx': region(
    '',
    `return <><output>{(await Task.as(ctx.user).limit(2).all()).map(({ title }) => title).join()}</output>
    <Form action={Task.Delete} bind={{ id: 1 }} /><i>{JSON.stringify(event?.data ?? null)}</i></>`,
  ),
  'src/regions/plains.tsx': region('', 'return <output>{await Plain.as(ctx.user).count()}</output>'),
  'src/regions/row.tsx': region(
    'props: { id: field.integer() }',
    'return <output>{(await Task.as(ctx.user).get(props.id))?.title}</output>',
  ),
  'src/regions/list.tsx': `import Row from './row'\n${region('', 'return [(await Team.as(ctx.user).first())?.name, <Row id={Number(ctx.get("id"))} />]')}`,
  'src/regions/random.tsx': region(
    'props: { at: field.integer() }',
    `
    const [model, query, call] = state.queries[props.at]
    const records = ctx.model(model).as(ctx.user)
    const [method, ...args] = call
    return <output>{JSON.stringify(await (method === 'can' ? records : narrowed(records, query))[method](...args))}</output>`,
  ),
  'src/pages/tasks.tsx': page('tasks'),
  'src/pages/plains.tsx': page('plains'),
  'src/pages/list.tsx': page('list'),
  'src/pages/random.tsx': page('random', 'state.queries.map((_, at) => <Part at={at} />)'),
})
beforeAll(() => project.build())

async function post(site, path, data) {
  const { status, text } = await site.request(path, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(data),
  })
  expect(status).toBe(200)
  return JSON.parse(text)
}

async function signedIn(site, id) {
  const visitor = new Visitor(site)
  await visitor.get(`/as/${id}`)
  return visitor
}

/** `writer` may be another process than the one that holds the sockets. */
async function checkRandomWrites(runs, site, writer) {
  const visitor = await signedIn(site, 1)
  const id = fc.integer({ min: 1, max: ROWS })
  const call = fc.oneof(
    fc.constant(['all']),
    fc.constantFrom(['count'], ['sum', 'n'], ['page', 1, 2, { total: true }]),
    id.map((own) => ['get', own]),
    id.map((own) => ['can', 'update', own]),
  )
  const world = fc.constantFrom(...SCHEMAS).chain((schema) => {
    const model = fc.constantFrom(...Object.keys(schema))
    const query = model.chain((name) => fc.tuple(fc.constant(name), anyQuery(schema, name), call))
    const update = fc.tuple(model, fc.constant('update'), id, anyValues([]))
    const write = fc.oneof(
      update,
      update,
      fc.tuple(model, fc.constant('create'), anyValues([])),
      fc.tuple(model, fc.constant('delete'), id),
    )
    const several = (arbitrary, length) => fc.array(arbitrary, { minLength: length, maxLength: length })
    return fc.record({
      rows: anyRows(schema),
      rules: anyRules(schema),
      queries: several(query, 12),
      writes: several(write, 6),
    })
  })
  let changes = 0
  await fuzz(runs, world, async ({ writes, ...state }) => {
    await post(site, '/world', state)
    const socket = await watch(visitor, '/random')
    const shown = () =>
      state.queries.map(
        (_, at) =>
          texts(socket.messages.findLast(({ region }) => region === `random_${at}`)?.fragments[0] ?? '', 'output')[0],
      )
    for (const write of [undefined, ...writes]) {
      const before = String(shown())
      if (write) await post(writer, '/write', write)
      const fresh = texts((await visitor.get('/random')).text, 'output')
      expect(fresh).toHaveLength(state.queries.length)
      await expect.poll(shown, { interval: 10, message: JSON.stringify(write) }).toEqual(fresh)
      if (write && String(fresh) !== before) changes++
    }
    socket.ws.close()
  })
  expect(changes).toBeGreaterThan(runs)
}

describe('a live region', () => {
  let site
  beforeAll(async () => {
    site = await project.run('start')
  })
  const write = (...call) => post(site, '/write', call)
  const shown = async (socket) => texts((await socket.next()).fragments[0], 'output')[0]
  const takeRenders = async () => JSON.parse(await site.text('/renders'))
  /** Waits as long as it takes for the renders that should come, and then a while for any that should not. */
  async function expectRenders(wanted, ...call) {
    do await delay(150)
    while ((await takeRenders()).length > 0)
    await write(...call)
    const renders = []
    await expect.poll(async () => renders.push(...(await takeRenders()))).toBeGreaterThanOrEqual(wanted.length)
    await delay(200)
    expect([...renders, ...(await takeRenders())]).toEqual(wanted)
  }
  async function member(id, path) {
    const { id: team } = await write('Team', 'create', { name: 'team' })
    const { id: membership } = await write('Member', 'create', { team, who: id })
    const task = await write('Task', 'create', { team, title: 'first' })
    const socket = await watch(await signedIn(site, id), `${path}?id=${task.id}`)
    for (const _token of socket.tokens) await socket.next()
    return { team, membership, task: task.id, socket }
  }

  test('is rendered only for those whom a write concerns, and sent only if it has changed', async () => {
    const [ada, bob] = [await member(11, '/tasks'), await member(12, '/tasks')]
    await expectRenders([11], 'Task', 'create', { team: ada.team, title: 'second' })
    const { fragments } = await ada.socket.next()
    expect(['output', 'i'].flatMap((tag) => texts(fragments[0], tag))).toEqual(['first,second', 'null'])
    const third = await write('Task', 'create', { team: ada.team, title: 'past the limit' })
    await expectRenders([], 'Task', 'update', third.id, { hours: 1 })
    await expectRenders([], 'Team', 'update', ada.team, { name: 'renamed' })
    await expectRenders([11], 'Task', 'update', ada.task, { hours: 1 })
    expect([ada.socket.messages, bob.socket.messages]).toEqual([[], []])

    // The page says that it has fetched something itself, so what it was spared may be news after all.
    ada.socket.send({ type: 'watch', url: `/tasks?id=${ada.task}`, tokens: ada.socket.tokens })
    expect(await shown(ada.socket)).toBe('first,second')
  })

  test('follows a change of rights, a cascade and a bulk write', async () => {
    const [ada, bob] = [await member(21, '/tasks'), await member(22, '/tasks')]
    await write('Task', 'update', bob.task, { title: 'theirs' })
    await write('Member', 'create', { team: bob.team, who: 21 })
    expect(await shown(ada.socket)).toBe('first,theirs')
    await write('Member', 'delete', ada.membership)
    expect(await shown(ada.socket)).toBe('theirs')
    await write('Team', 'delete', bob.team)
    expect(await shown(ada.socket)).toBe('')
    const carl = await member(23, '/tasks')
    await write('Task', 'createAll', Array(700).fill({ team: carl.team, title: 'bulk' }))
    expect(await shown(carl.socket)).toBe('first,bulk')
  })

  test('follows what the user’s resolver has read', async () => {
    await write('Plain', 'createAll', [{ n: 1 }, { n: 2 }])
    const { socket } = await member(31, '/plains')
    await write('Word', 'create', { xmin: 31, n: 2 })
    expect(await shown(socket)).toBe('1')
  })

  test('inside another is rendered alone', async () => {
    const { socket, task } = await member(41, '/list')
    await expectRenders([41], 'Task', 'update', task, { title: 'changed' })
    await expect.poll(() => socket.messages.map(({ region }) => region)).toEqual([`list-row_${task}`])
  })

  test('has a token that says nothing of what it read', async () => {
    const [token] = liveTokens((await (await signedIn(site, 11)).get('/tasks')).text)
    expect(JSON.parse(Buffer.from(token.split('.')[0], 'base64url'))[0].subs).toEqual({
      live: true,
      refresh: [],
      updates: [],
      heard: [],
    })
  })

  test('equals a fresh render after any write', () => checkRandomWrites(8, site, site))
})

describeWith(POSTGRES)('on PostgreSQL', () => {
  test('a live region equals a fresh render after any write in another process', SLOW, async () => {
    const env = { DATABASE_URL: await newPostgresDatabase() }
    await checkRandomWrites(10, await project.run('start', env), await project.run('start', env))
  })
})
