// The names that forms use. All start with `J:`, so that a page's own inputs pass through as arguments.

import type { Conventions } from '../fields/field.js'
import { patternOf } from '../fields/structured.js'
import type { InnerContext } from '../request/context.js'
import { decodePayload } from '../session/signer.js'
import { HttpError } from '../support/errors.js'
import { phrase } from '../support/phrase.js'
import type { PlannedChange } from '../view/region-scope.js'

export const registrationName = (moniker: string): string => `J:A-${moniker}`
export const fieldName = (field: string, moniker: string): string => `J:A:F-${field}-${moniker}`
export const WIRE = {
  active: 'J:ACTIONS',
  once: 'J:ONCE',
  step: 'J:GO',
  button: 'J:B-',
  confirmed: 'J:CONFIRMED',
  rows: 'J:ROWS',
}
export const MONIKER = /^\w[\w-]{0,99}$/

// A page's own inputs are not declared, so only the name can tell that one holds a secret.
export const LOOKS_SECRET = /pass|pwd|secret|token|card|cvc|cvv|\bpin\b|otp/i

const MOST_ACTIONS = 100

/** What a form says about one of its actions, signed. */
export interface Registration extends Conventions {
  action: string
  moniker: string
  order?: number
  /** The fields that the form showed, and their parts as `lines.price`. No others are read from it. */
  offered: string[]
  /** Those of them that are passwords. */
  secret?: string[]
  bound?: Record<string, unknown>
  /** The user that the form was shown to. */
  user?: number | string
  /** A digest of what each field first showed, for telling what was changed. */
  shown?: Record<string, string>
}

export interface SignedRegistration extends Registration {
  /** A bound field, and its value in further forms that are otherwise the same. Their monikers end in that value. */
  rows?: [field: string, ...values: number[]]
}

/** One action in a request. Apart from uploads it is plain JSON, which a continuation can store. */
export interface Submission extends Registration {
  inputs: Record<string, unknown>
  active: boolean
  /** Whether its inputs are a program's values, and not what a form has sent. */
  isDirect?: boolean
  /** The path of a row that has just been added to a list. */
  newRow?: string
  /** Whether a rule added it. */
  isAdded?: boolean
  /** The registration is forged, expired or signed with another secret. */
  isStale?: boolean
  /** Passwords and files that a continuation left out. */
  dropped?: string[]
}

/** What a button, a form or a link asks for, signed. */
export interface Step {
  /** The monikers to run. */
  active?: string[]
  go?: 'redirect' | 'tangent' | 'return'
  url?: string
  query?: Record<string, unknown>
  /** What a tangent brings back. */
  results?: Record<string, unknown>
  /** The step to take when the tangent has returned. */
  after?: Step
  change?: PlannedChange
  /** The button's own name and value. */
  argument?: [string, string]
  /** Identifies a button that needs confirming. */
  confirm?: string
}

/** What was posted from the page's own inputs, which belong to no action. */
export function ownInputs({ posted }: Pick<InnerContext, 'posted'>): Array<[name: string, value: string]> {
  return [...(posted ?? [])].filter(([name]) => !name.startsWith('J:'))
}

function postedFields(
  ctx: Pick<InnerContext, 'getUploads'>,
  params: URLSearchParams,
): Map<string, Map<string, unknown[]>> {
  const byMoniker = new Map<string, Map<string, unknown[]>>()
  for (const [wireName, value] of [...params, ...ctx.getUploads()]) {
    const [, field, moniker] = /^J:A:F-(\w[\w.]*)-(.+)$/s.exec(wireName) ?? []
    if (field === undefined || moniker === undefined || field in Object.prototype) continue
    const fields = byMoniker.get(moniker) ?? new Map<string, unknown[]>()
    byMoniker.set(moniker, fields)
    if (!fields.get(field)?.push(value)) fields.set(field, [value])
  }
  return byMoniker
}

/** With an unusable registration nothing runs, but the text is kept so that it can be shown again. */
function staleRegistration(
  ctx: Pick<InnerContext, 'locale' | 'timeZone'>,
  token: string,
  moniker: string,
  offered: string[],
): Registration {
  const { action, secret } = Object(Object(decodePayload(token))[0])
  const claimed = { action: typeof action === 'string' ? action : '', secret: Array.isArray(secret) ? secret : [] }
  return { ...claimed, moniker, offered, locale: ctx.locale, timeZone: ctx.timeZone }
}

/** What a token says of the form with this moniker, if it is for that form. */
function registrationIn({ rows, ...first }: SignedRegistration, moniker: string): Registration | undefined {
  if (first.moniker === moniker) return first
  const [field = '', ...values] = rows ?? []
  const value = values.find((own) => moniker === first.moniker.replace(/\d+$/, String(own)))
  return value === undefined ? undefined : { ...first, moniker, bound: { ...first.bound, [field]: value } }
}

export function readStep(ctx: Pick<InnerContext, 'signer'>, params: URLSearchParams): Step | 'stale' {
  const button = [...params.keys()].find((name) => name.startsWith(WIRE.button))?.slice(WIRE.button.length)
  const [form, pressed] = [params.get(WIRE.step), button].map((token) =>
    token ? ctx.signer.verify<Step>('step', token) : {},
  )
  if (!form || !pressed) return 'stale'
  const step = pressed.go || pressed.change ? pressed : { ...form, ...pressed }
  return params.has(WIRE.active) ? { ...step, active: params.get(WIRE.active)?.split('!') } : step
}

export function readSubmissions(
  ctx: Pick<InnerContext, 'signer' | 'getUploads' | 'locale' | 'timeZone'>,
  params: URLSearchParams,
  step: Step | 'stale',
): Submission[] {
  const tokens = new Map([...params].filter(([name]) => name.startsWith('J:A-')))
  if (tokens.size > MOST_ACTIONS)
    throw new HttpError(413, phrase('The form has more than the limit of {max} actions.', { max: MOST_ACTIONS }))
  const posted = postedFields(ctx, params)
  return [...tokens].map(([name, token]) => {
    const moniker = name.slice('J:A-'.length)
    if (!MONIKER.test(moniker)) throw new HttpError(400, 'The form names an action in a way that this site never does.')
    const fields = posted.get(moniker) ?? new Map<string, unknown[]>()
    const signed = step === 'stale' ? undefined : ctx.signer.verify<SignedRegistration>('form', token)
    const vouched = signed && registrationIn(signed, moniker)
    const isStale = vouched === undefined
    const registration = vouched ?? staleRegistration(ctx, token, moniker, [...fields.keys()])
    const offered = new Set(registration.offered)
    const ofRows = [...fields.keys()].filter((path) => offered.has(patternOf(path)))
    const inputs = Object.fromEntries([...offered, ...ofRows].map((field) => [field, fields.get(field) ?? []]))
    return { ...registration, inputs, isStale, active: step === 'stale' || (step.active?.includes(moniker) ?? true) }
  })
}
