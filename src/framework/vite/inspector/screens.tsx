import type { ComponentChildren } from 'preact'
import { Link } from '../../forms/link.js'
import { refusalIn } from '../../support/errors.js'
import { Title } from '../../view/head.js'
import { DevStyles, EditorLink, renderErrorReport } from '../dev-error.js'
import { type Entry, INSPECTOR_PATH, MOST_ENTRIES, type Visit } from './recorder.js'

const inMs = (ms: number | undefined): string => (ms === undefined ? '' : `${ms.toFixed(ms < 10 ? 1 : 0)} ms`)
const queriesOf = ({ entries }: Visit): Entry[] => entries.filter(({ kind }) => kind === 'query')
const counted = (count: number, one: string, many: string): string => `${count} ${count === 1 ? one : many}`

/** The same statement from the same line, which one query for all could most likely replace. */
function repeatsIn(visit: Visit): Entry[][] {
  const groups = new Map<string, Entry[]>()
  for (const query of queriesOf(visit)) {
    const key = `${query.place} ${query.name}`
    if (query.place && !groups.get(key)?.push(query)) groups.set(key, [query])
  }
  return [...groups.values()].filter(({ length }) => length > 1).sort((a, b) => b.length - a.length)
}

const crashIn = ({ own, entries }: Visit): Entry | undefined =>
  [own, ...entries].find(({ error }) => error !== undefined && !refusalIn(error))

function renderFlags(visit: Visit): ComponentChildren {
  const has = (kind: Entry['kind']): boolean => visit.entries.some((entry) => entry.kind === kind)
  const hasFailed = [visit.own, ...visit.entries].some((entry) => entry.hasFailed)
  // A page that goes on has only asked, to choose its rows or its buttons.
  const refused = has('refusal') && !crashIn(visit) && (hasFailed || Number(visit.status) >= 300)
  const flags = {
    failed: hasFailed && !refused,
    repeats: repeatsIn(visit).length > 0,
    refused,
    mail: has('mail'),
    job: has('enqueue'),
  }
  return Object.entries(flags).map(([flag, isSet]) => isSet && [' ', <span class={`flag ${flag}`}>{flag}</span>])
}

export function renderVisits(visits: readonly Visit[]): ComponentChildren {
  return (
    <div class="inspector">
      <DevStyles />
      <Title>Inspector</Title>
      <p>
        The latest requests, pushes and jobs. <Link href="/">Back to the site</Link> ·{' '}
        <Link href="/__jifty/outbox">Outbox</Link>
      </p>
      <table>
        <thead>
          <tr>
            {['When', 'What', 'Status', 'Queries', 'Time'].map((heading) => (
              <th scope="col">{heading}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {visits.map((visit) => (
            <tr>
              <td>{visit.at.toTimeString().slice(0, 8)}</td>
              <td>
                <Link href={INSPECTOR_PATH} query={{ id: visit.id }}>
                  {visit.own.kind === 'job' && 'Job '}
                  {visit.own.name}
                </Link>
                {renderFlags(visit)}
              </td>
              <td>{visit.status}</td>
              <td>{queriesOf(visit).length}</td>
              <td>{inMs(visit.own.ms)}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  )
}

const renderPlace = (place: string | undefined): ComponentChildren =>
  place && !/^(?:\/|[A-Za-z]:|node_modules\/|an unknown)/.test(place) && <EditorLink place={place} />

function renderEntry({ kind, name, place, depth, values, ms, text, hasFailed, times }: Entry): ComponentChildren {
  return (
    <li class={hasFailed ? `${kind} failed` : kind} style={{ '--depth': depth - 1 }}>
      <span class="kind">{kind}</span>
      <div>
        <code>{name}</code>
        {times > 1 && ` (${times} times)`}
        {values && times === 1 && <small>{values}</small>}
        {text && <p>{text}</p>}
        {renderPlace(place)}
      </div>
      <span class="time">{inMs(ms)}</span>
    </li>
  )
}

function renderRepeat(queries: Entry[]): ComponentChildren {
  const [{ name, place }] = queries as [Entry]
  const areSame = new Set(queries.map(({ values }) => values)).size === 1
  return (
    <li>
      <p>
        {renderPlace(place)} ran this {queries.length} times,{' '}
        {areSame ? 'with the same values. Keep its result.' : 'with other values. Try with(), or one where().'}
      </p>
      <code>{name}</code>
    </li>
  )
}

export function renderVisit(visit: Visit, root: string): ComponentChildren {
  const { own, status, entries } = visit
  const [queries, repeats] = [queriesOf(visit), repeatsIn(visit)]
  const crash = crashIn(visit)
  const inQueries = inMs(queries.reduce((sum, { ms = 0 }) => sum + ms, 0))
  const facts = [status, own.text, inMs(own.ms), `${counted(queries.length, 'query', 'queries')} in ${inQueries}`]
  return (
    <div class="inspector">
      <DevStyles />
      <Title>{own.kind === 'job' ? `Job ${own.name}` : own.name}</Title>
      <p class="facts">
        {facts.filter(Boolean).join(' · ')} · <Link href={INSPECTOR_PATH}>All requests</Link>
      </p>
      {crash && renderErrorReport(crash.error, root)}
      {repeats.length > 0 && [<h2>Repeated queries</h2>, <ul class="repeated">{repeats.map(renderRepeat)}</ul>]}
      <h2>Steps</h2>
      <ol class="steps">{entries.map(renderEntry)}</ol>
      {entries.length === MOST_ENTRIES && <p>Only the first {MOST_ENTRIES} are kept.</p>}
    </div>
  )
}
