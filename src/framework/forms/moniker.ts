// The name that an action goes by in a page, unless the page has chosen one.
import { hash } from 'node:crypto'
import type { RequestActions, RowKind } from '../actions/request-actions.js'

type Bound = Record<string, unknown>

export interface Naming {
  moniker: string
  row?: RowKind
}

const MOST_KINDS = 16
/** With more, a hash and a number would not fit in a moniker. */
const LONGEST_NAME = 64

export const shortHash = (text: string): string => hash('sha256', text).slice(0, 8)

const isRowNumber = (value: unknown): boolean => Number.isSafeInteger(value) && (value as number) >= 0

function rowField(bound: Bound): string | undefined {
  return isRowNumber(bound.id) ? 'id' : Object.keys(bound).findLast((field) => isRowNumber(bound[field]))
}

function hashedStem(action: string, region: string, bound: Bound): string {
  const place = JSON.stringify([region, bound])
  return place === '["",{}]' ? action : `${action}_${shortHash(place)}`
}

function unused({ monikers }: RequestActions, stem: string): string {
  let moniker = stem
  for (let copy = 2; monikers.has(moniker); copy++) moniker = `${stem}_${copy}`
  return moniker
}

/** The first release hashed the number too. A form from then has to find its errors and its text. */
function olderMoniker(actions: RequestActions, action: string, region: string, bound: Bound): string | undefined {
  const moniker = actions.attempts.length > 0 ? unused(actions, hashedStem(action, region, bound)) : undefined
  return actions.attempts.some(({ result }) => result.moniker === moniker) ? moniker : undefined
}

/** A row has only a few forms, so the match is among the latest. */
function rowFor({ rowKinds }: RequestActions, wanted: Omit<RowKind, 'stem'>): RowKind {
  const { action, region, field, others } = wanted
  for (const kind of rowKinds)
    if (kind.action === action && kind.region === region && kind.field === field && kind.others === others) return kind
  const kind = { action, region, field, others, stem: `${action}_${shortHash(`${region} ${field}${others}`)}` }
  rowKinds.length = Math.min(rowKinds.unshift(kind), MOST_KINDS)
  return kind
}

/** A row's moniker ends in its number, which costs no hash and compresses well. */
export function chooseMoniker(actions: RequestActions, action: string, region: string, bound: Bound): Naming {
  const field = action.length <= LONGEST_NAME ? rowField(bound) : undefined
  if (field === undefined) return { moniker: unused(actions, hashedStem(action, region, bound)) }
  const older = olderMoniker(actions, action, region, bound)
  if (older) return { moniker: older }
  let others = ''
  for (const name in bound) if (name !== field) others += ` ${name} ${JSON.stringify(bound[name])}`
  const row = rowFor(actions, { action, region, field, others })
  const plain = `${row.stem}_${bound[field]}`
  const moniker = unused(actions, plain)
  return { moniker, row: moniker === plain ? row : undefined }
}
