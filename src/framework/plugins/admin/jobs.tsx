import { inspect } from 'node:util'
import { action, type Context, Form, field, Link, type PageProps, Submit, Title } from 'jifty-ts'
import type { ComponentChildren } from 'preact'
import { ADMIN } from './layout.js'

type StoredJob = Awaited<ReturnType<Context['jobs']['list']>>[number]

const PATH = `${ADMIN}/jobs`
const STATES = ['failed', 'waiting', 'running', 'done'] as const
const PAGE = 50

export const ChangeJobs = action('JiftyChangeJobs', {
  fields: {
    id: field.integer(),
    verb: field.select({ options: ['retry', 'discard'], required: true }),
    all: field.boolean(),
  },
  authorize: (ctx) => ctx.user.isSuperuser === true,
  async run({ id, verb, all }, ctx) {
    const count = await ctx.jobs[verb](all ? 'failed' : (id ?? 0))
    if (count === 0) return { error: 'Nothing was changed. The job has moved on meanwhile.' }
    return {
      message: `${count === 1 ? 'One job' : `${count} jobs`} ${verb === 'retry' ? 'will be tried again' : 'discarded'}.`,
    }
  },
})

function Buttons({ id, mayRetry }: { id?: number; mayRetry: boolean }): ComponentChildren {
  const [which, subject] = id === undefined ? [{ all: true }, 'all that have failed'] : [{ id }, `job ${id}`]
  const more = id === undefined ? ' all' : ''
  return (
    <div class="job-buttons">
      {mayRetry && (
        <Form action={ChangeJobs} bind={{ ...which, verb: 'retry' }}>
          <Submit class="secondary" aria-label={`Retry ${subject}`}>
            Retry{more}
          </Submit>
        </Form>
      )}
      <Form action={ChangeJobs} bind={{ ...which, verb: 'discard' }}>
        <Submit class="danger" confirm={`Discard ${subject}? This cannot be undone.`} aria-label={`Discard ${subject}`}>
          Discard{more}
        </Submit>
      </Form>
    </div>
  )
}

function Entry({ ctx: { locale, timeZone }, job }: PageProps & { job: StoredJob }): ComponentChildren {
  const { id, name, state, args, at, failures, error } = job
  return (
    <li>
      <p>
        <b>
          {name} {id}
        </b>{' '}
        {state !== 'running' && (
          <time dateTime={at.toISOString()}>
            {at.toLocaleString(locale, { timeZone, dateStyle: 'medium', timeStyle: 'medium' })}
          </time>
        )}
        {failures > 0 && <small> · {failures === 1 ? 'one failure' : `${failures} failures`}</small>}
      </p>
      {state !== 'running' && <Buttons id={id} mayRetry={state !== 'done'} />}
      {args !== undefined && (
        <code>{inspect(args, { breakLength: Number.POSITIVE_INFINITY, compact: true }).slice(0, 300)}</code>
      )}
      {error && (
        <details>
          <summary>{error.split('\n')[0]}</summary>
          <pre>{error}</pre>
        </details>
      )}
    </li>
  )
}

export async function JobList({ ctx }: PageProps): Promise<ComponentChildren> {
  const state = STATES.find((own) => own === ctx.get('state')) ?? 'failed'
  const counts = await ctx.jobs.counts()
  const jobs = await ctx.jobs.list({ state, before: Number(ctx.get('before')) })
  const countOf = (wanted: string): number =>
    counts.reduce((sum, own) => sum + (own.state === wanted ? own.count : 0), 0)
  return (
    <>
      <Title>Jobs</Title>
      <ul class="admin-cards">
        {STATES.map((own) => (
          <li>
            <Link href={PATH} query={{ state: own }} aria-current={own === state ? 'page' : undefined}>
              {own.replace(/./, (first) => first.toUpperCase())} <b>{countOf(own).toLocaleString(ctx.locale)}</b>
            </Link>
          </li>
        ))}
      </ul>
      {state === 'failed' && jobs.length > 1 && <Buttons mayRetry />}
      {jobs.length === 0 && <p>None.</p>}
      <ul class="jobs">
        {jobs.map((job) => (
          <Entry key={job.id} ctx={ctx} job={job} />
        ))}
      </ul>
      {jobs.length === PAGE && (
        <Link href={PATH} query={{ state, before: jobs.at(-1)?.id }}>
          Older
        </Link>
      )}
    </>
  )
}
