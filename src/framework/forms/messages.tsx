import type { ComponentChildren } from 'preact'
import type { Attempt } from '../actions/attempt.js'
import { takeNotices } from '../actions/notices.js'
import { LOOKS_SECRET, ownInputs } from '../actions/wire.js'
import { inWords } from '../fields/field.js'
import { fieldAt, labelAt, patternOf } from '../fields/structured.js'
import type { Translate } from '../i18n/translate.js'
import type { InnerContext } from '../request/context.js'
import { FLASH } from '../session/session.js'
import { UNAVAILABLE } from '../support/errors.js'

export function renderNotices(ctx: InnerContext, moniker?: string): ComponentChildren {
  if (ctx.actions.attempts.length === 0 && ctx.session.get(FLASH) === undefined) return undefined
  const reports = ctx.actions.attempts.map(
    ({ crash, isShown, result }) =>
      crash && !isShown && (moniker ?? result.moniker) === result.moniker && ctx.reportCrash(crash.error),
  )
  const notices = takeNotices(ctx, moniker).map(({ kind, text }) => (
    <p class={`notice ${kind}`} role={kind === 'error' ? 'alert' : 'status'}>
      {text}
    </p>
  ))
  return [notices, reports]
}

interface TypedText {
  label: string
  text: string
  problem?: string
}

function typedInto({ submission, action, fieldMessages: { errors } }: Attempt, t: Translate): TypedText[] {
  return Object.entries(submission.inputs).map(([name, input]) => {
    const field = action && fieldAt(action.fields, name)
    const isNoText =
      field?.kind === 'password' ||
      field?.kind === 'list' ||
      field?.kind === 'file' ||
      submission.secret?.includes(name)
    const texts = isNoText ? [] : [input].flat().filter((item) => typeof item === 'string')
    const problem = Object.hasOwn(errors, name) ? errors[name] : undefined
    return { label: labelAt(action?.fields ?? {}, patternOf(name), t), text: texts.join('\n'), problem }
  })
}

function typedIntoOwnInputs(ctx: InnerContext): TypedText[] {
  return ownInputs(ctx).flatMap(([name, text]) =>
    LOOKS_SECRET.test(name) ? [] : { label: ctx.t(inWords(name)), text },
  )
}

/** What was typed into forms that are no longer in the page, so that it can be copied. */
function renderRescuedText(ctx: InnerContext, orphans: readonly Attempt[]): ComponentChildren {
  const isOutage = ctx.status === UNAVAILABLE.status && orphans.length > 0
  const typed = [
    ...orphans.flatMap((attempt) => typedInto(attempt, ctx.t)),
    ...(isOutage ? typedIntoOwnInputs(ctx) : []),
  ].filter(({ text, problem }) => text || problem)
  return (
    typed.length > 0 && (
      <div class="notice rescued">
        <p>
          {ctx.t(
            isOutage
              ? 'Reload this page to send the form again. This is what you typed:'
              : 'This was not saved. Copy what you want to keep.',
          )}
        </p>
        {typed.map(({ label, text, problem }) => (
          <label>
            {problem ? ctx.t('{label}: {message}', { label, message: problem }) : label}
            <textarea readOnly value={text} />
          </label>
        ))}
      </div>
    )
  )
}

/** The messages that no form has shown. With `rescuesText`, also what was typed into forms that are gone. */
export function renderMessages(ctx: InnerContext, rescuesText: boolean): ComponentChildren {
  const orphans = ctx.actions.attempts.filter(
    ({ isShown, ran, submission }) => !isShown && !ran && submission.active && !submission.isAdded,
  )
  return [renderNotices(ctx), rescuesText && renderRescuedText(ctx, orphans)]
}
