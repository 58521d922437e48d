import { inspect } from 'node:util'
import { action, type Context, Form, field, Link, type PageProps, Submit, Title, useCtx } from 'jifty-ts'
import type { ComponentChildren } from 'preact'
import { ADMIN } from './paths.js'

type StoredJob = Awaited<ReturnType<Context['jobs']['list']>>[number]

const PATH = `${ADMIN}/jobs`
const STATES = ['failed', 'waiting', 'running', 'done'] as const
const NAMES = { failed: /* t */ 'Failed', waiting: /* t */ 'Waiting', running: /* t */ 'Running', done: /* t */ 'Done' }
const PAGE = 50

export const ChangeJobs = action('JiftyChangeJobs', {
  fields: {
    id: field.integer({ label: 'ID' }),
    verb: field.select({
      label: 'What to do',
      options: [
        { value: 'retry', label: 'Retry' },
        { value: 'discard', label: 'Discard' },
      ],
      required: true,
    }),
    all: field.boolean(),
  },
  authorize: (ctx) => ctx.user.isSuperuser === true,
  async run({ id, verb, all }, ctx) {
    const count = await ctx.jobs[verb](all ? 'failed' : (id ?? 0))
    if (count === 0) return { error: 'Nothing was changed. The job has moved on meanwhile.' }
    return {
      message: ctx.t(
        verb === 'retry'
          ? '{count, plural, one {One job} other {# jobs}} will be tried again.'
          : '{count, plural, one {One job} other {# jobs}} discarded.',
        { count },
      ),
    }
  },
})

function Buttons({ id, mayRetry }: { id?: number; mayRetry: boolean }): ComponentChildren {
  const { t } = useCtx()
  const isAll = id === undefined
  const which = isAll ? { all: true } : { id }
  return (
    <div class="job-buttons">
      {mayRetry && (
        <Form action={ChangeJobs} bind={{ ...which, verb: 'retry' }}>
          <Submit class="secondary" aria-label={t(isAll ? 'Retry all that have failed' : 'Retry job {id}', { id })}>
            {t(isAll ? 'Retry all' : 'Retry')}
          </Submit>
        </Form>
      )}
      <Form action={ChangeJobs} bind={{ ...which, verb: 'discard' }}>
        <Submit
          class="danger"
          confirm={t(
            isAll ? 'Discard all that have failed? This cannot be undone.' : 'Discard job {id}? This cannot be undone.',
            { id },
          )}
          aria-label={t(isAll ? 'Discard all that have failed' : 'Discard job {id}', { id })}
        >
          {t(isAll ? 'Discard all' : 'Discard')}
        </Submit>
      </Form>
    </div>
  )
}

function Entry({ ctx: { t, format }, job }: PageProps & { job: StoredJob }): ComponentChildren {
  const { id, name, state, args, at, failures, error } = job
  return (
    <li>
      <p>
        <b>
          {name} {id}
        </b>{' '}
        {state !== 'running' && <time dateTime={at.toISOString()}>{format.dateTime(at, { timeStyle: 'medium' })}</time>}
        {failures > 0 && (
          <small> · {t('{failures, plural, one {one failure} other {# failures}}', { failures })}</small>
        )}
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
      <Title>{ctx.t('Jobs')}</Title>
      <ul class="admin-cards">
        {STATES.map((own) => (
          <li>
            <Link href={PATH} query={{ state: own }} aria-current={own === state ? 'page' : undefined}>
              {ctx.t(NAMES[own])} <b>{ctx.format.number(countOf(own))}</b>
            </Link>
          </li>
        ))}
      </ul>
      {state === 'failed' && jobs.length > 1 && <Buttons mayRetry />}
      {jobs.length === 0 && <p>{ctx.t('None.')}</p>}
      <ul class="jobs">
        {jobs.map((job) => (
          <Entry key={job.id} ctx={ctx} job={job} />
        ))}
      </ul>
      {jobs.length === PAGE && (
        <Link href={PATH} query={{ state, before: jobs.at(-1)?.id }}>
          {ctx.t('Older')}
        </Link>
      )}
    </>
  )
}
