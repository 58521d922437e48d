import { dispatcher, on } from 'jifty-ts'
import { sql } from 'kysely'
import { Empty, Mark } from './jobs/all.js'

async function add(ctx, job, count) {
  for (let start = 0; start < count; start += 1000)
    await ctx.db.transaction(async () => {
      for (let number = start; number < Math.min(count, start + 1000); number++) await ctx.enqueue(job, number)
    })
}

export default dispatcher(
  on('/mark/*', (ctx, count) => add(ctx, Mark, Number(count)).then(() => ctx.json(0))),
  on('/empty/*', async (ctx, count) => {
    await add(ctx, Empty, 1)
    const copies = sql`with recursive n(i) as (select 2 union all select i + 1 from n where i < ${sql.lit(Number(count))})
      insert into _jifty_jobs (name, args, state, due, created) select name, args, state, due, created from _jifty_jobs, n`
    await copies.execute(ctx.db.withoutAccessControl())
    ctx.json(0)
  }),
  on('/done', async (ctx) => {
    const done = sql`select count(1) as count, min(due) as first, max(due) as last from _jifty_jobs where state = 'done'`
    ctx.json((await done.execute(ctx.db.withoutAccessControl())).rows[0])
  }),
)
