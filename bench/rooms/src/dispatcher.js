import { dispatcher, on } from 'jifty-ts'
import { Paper, Task } from './models/all.js'
import { renders } from './renders.js'

const OWN = 'from tasks where team in (select team from members where who = ?)'

/** The same two statements, through the same connection. */
async function byHand({ db, user }, withTotal) {
  const run = async (text) =>
    (await db.execute(db.dialect === 'sqlite' ? text : text.replace('?', '$1'), [user.id], 'reads')).rows
  const records = await run(`select id, team, title, hours ${OWN} order by id desc limit 21`)
  const total = withTotal ? Number((await run(`select count(1) as total ${OWN}`))[0].total) : undefined
  return { records: records.slice(0, 20), page: 1, hasNext: records.length > 20, total }
}

const WAYS = {
  ours: (ctx) => Task.as(ctx.user).orderBy('id', 'desc').page(1, 20, { total: true }),
  'by-hand': (ctx) => byHand(ctx, true),
  page: (ctx) => Task.as(ctx.user).orderBy('id', 'desc').page(1, 20),
  scan: (ctx) => Paper.as(ctx.user).orderBy('rank', 'desc').page(10, 20),
}

export default dispatcher(
  on('/time/*/#', async (ctx, way, ms) => {
    const began = performance.now()
    let [calls, result] = [0]
    for (; calls === 0 || performance.now() - began < ms; calls++) result = await WAYS[way](ctx)
    ctx.json({ ms: (performance.now() - began) / calls, result })
  }),
  on('/write/#', async (ctx, team) => ctx.json(await Task.as(ctx.user).create({ team, title: `At ${Date.now()}` }))),
  on('/renders', (ctx) => ctx.json(renders.count)),
)
