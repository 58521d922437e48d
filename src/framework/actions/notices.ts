// The messages of actions, on their way to the page that shows them.

import { labelAt } from '../fields/structured.js'
import type { Translate } from '../i18n/translate.js'
import type { InnerContext } from '../request/context.js'
import { FLASH } from '../session/session.js'
import type { Attempt } from './attempt.js'

const MOST_FLASHED = 20

interface Notice {
  moniker: string
  kind: 'message' | 'warning' | 'error'
  text: string
}

function noticesOf({ result, action, isSticky, submission }: Attempt, t: Translate): Notice[] {
  const { moniker, message, error, fieldWarnings, fieldNotes } = result
  const notices: Notice[] = []
  if (message || error) notices.push({ moniker, kind: error ? 'error' : 'message', text: error ?? message ?? '' })
  // A form that has been cleared, and an action that a rule added, have no field to show these at.
  const homeless = isSticky && !submission.isAdded ? [] : [result.fieldErrors, fieldWarnings, fieldNotes]
  for (const [name, text] of homeless.flatMap((messages) => Object.entries(messages))) {
    notices.push({
      moniker,
      kind: 'warning',
      text: t('{label}: {message}', { label: labelAt(action?.fields ?? {}, name, t), message: text }),
    })
  }
  return notices
}

/** Keeps this request's messages for the page that a redirect leads to. */
export function flashMessages(ctx: Pick<InnerContext, 'actions' | 'session' | 't'>): void {
  const notices = ctx.actions.attempts.flatMap((attempt) => noticesOf(attempt, ctx.t))
  if (notices.length === 0) return
  // A double submit would otherwise leave its message twice.
  const waiting = (ctx.session.get<Notice[]>(FLASH) ?? []).filter(
    (old) => !notices.some(({ moniker }) => moniker === old.moniker),
  )
  ctx.session.set(FLASH, [...waiting, ...notices].slice(-MOST_FLASHED))
}

/** Takes the notices of one action, or all that are left. Each is handed out once. */
export function takeNotices(
  ctx: Pick<InnerContext, 'actions' | 'session' | 'isFragment' | 't'>,
  moniker?: string,
): Notice[] {
  const wanted = (notice: { moniker: string }): boolean => moniker === undefined || notice.moniker === moniker
  const flashed = ctx.isFragment ? [] : (ctx.session.get<Notice[]>(FLASH) ?? [])
  const left = flashed.filter((notice) => !wanted(notice))
  if (left.length < flashed.length) ctx.session.set(FLASH, left.length > 0 ? left : undefined)
  const attempts = ctx.actions.attempts.filter((attempt) => !attempt.isShown && wanted(attempt.result))
  for (const attempt of attempts) attempt.isShown = true
  return [...flashed.filter(wanted), ...attempts.flatMap((attempt) => noticesOf(attempt, ctx.t))]
}
