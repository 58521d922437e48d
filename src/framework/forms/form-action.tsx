import { createHash } from 'node:crypto'
import type { ComponentChildren } from 'preact'
import { useContext } from 'preact/hooks'
import type { ActionRef } from '../actions/action.js'
import { digestOf } from '../actions/attempt.js'
import { normalizeMappings } from '../actions/mapper.js'
import { type Arguments, checkMoniker } from '../actions/request-actions.js'
import { type Registration, registrationName } from '../actions/wire.js'
import type { Field as FieldDefinition, Fields, Inputs } from '../fields/field.js'
import { labelAt, patternOf } from '../fields/structured.js'
import { Deferred } from '../html/instructions.js'
import type { Translate } from '../i18n/translate.js'
import type { InnerContext } from '../request/context.js'
import { checkKeys, UsageError } from '../support/errors.js'
import { Phase } from '../view/phases.js'
import { EnclosingRegion } from '../view/region-scope.js'
import { useInnerCtx } from '../view/use-ctx.js'
import { Field, type Layout, laidOut } from './field.js'
import { type ActionScope, controlId, EnclosingAction, EnclosingForm } from './form-scope.js'
import { renderNotices } from './messages.js'

export interface ActionProps<F extends Fields, C> {
  action: ActionRef<F, C>
  /** Names this use of the action. By default it follows from the action, its region and what is bound. */
  moniker?: string
  /** Lower runs first. 0 by default. */
  order?: number
  /** Arguments that the server fixes. They are signed: visitors can read them, but not change them. */
  bind?: NoInfer<Arguments<F>>
  /** What the fields show at first. */
  values?: NoInfer<Partial<Inputs<F>>>
  /** The record to edit: binds its `id` and shows its values. */
  record?: { readonly id: number }
  /** `<Field>`s and any other markup. By default, every field that is not bound. */
  children?: Layout<NoInfer<F>>
}

const shortHash = (text: string): string => createHash('sha256').update(text).digest('hex').slice(0, 8)

/**
 * Tells the browser which record the action is about. A switch such as `done` says nothing of that, and nor does
 * anything but the id once the page has named the action itself.
 */
function subjectOf(bound: Record<string, unknown>, isNamed: boolean): string | undefined {
  const telling = Object.values(bound).filter((value) => !isNamed && typeof value !== 'boolean')
  const values = bound.id === undefined ? telling : [bound.id]
  if (values.length === 0) return undefined
  return values.length === 1 && typeof values[0] === 'number' ? String(values[0]) : shortHash(JSON.stringify(values))
}

function chooseMoniker(ctx: InnerContext, name: string, region: string, bound: object): string {
  const place = JSON.stringify([region, bound])
  const stem = place === '["",{}]' ? name : `${name}_${shortHash(place)}`
  let moniker = stem
  for (let copy = 2; ctx.actions.monikers.has(moniker); copy++) moniker = `${stem}_${copy}`
  return moniker
}

function renderErrorSummary({ messages, action, moniker, offered }: ActionScope, t: Translate): ComponentChildren {
  const order = Object.keys(action.fields)
  const rankOf = (path: string): number => order.indexOf(path.replace(/\..*/, ''))
  const errors = Object.entries(messages?.errors ?? {}).sort(([a], [b]) => rankOf(a) - rankOf(b))
  // The browser counts down as the fields are mended.
  const headings = errors.map((_, index) =>
    t('{count, plural, one {One thing needs} other {# things need}} your attention:', { count: index + 1 }),
  )
  return (
    errors.length > 0 && (
      <div
        class="notice error error-summary"
        role="alert"
        tabIndex={-1}
        autofocus
        data-headings={JSON.stringify(headings)}
      >
        <p>{headings.at(-1)}</p>
        <ul>
          {errors.map(([name, message]) => {
            const label = offered.get(name) ?? labelAt(action.fields, name, t)
            const text = t('{label}: {message}', { label, message })
            return (
              <li>
                {offered.has(name) ? (
                  <a href={`#${controlId(name, moniker)}`} data-label={label}>
                    {text}
                  </a>
                ) : (
                  text
                )}
              </li>
            )
          })}
        </ul>
      </div>
    )
  )
}

function renderRegistration(
  ctx: InnerContext,
  scope: ActionScope,
  { order, record, moniker: chosen }: Pick<ActionProps<Fields, unknown>, 'order' | 'record' | 'moniker'>,
): ComponentChildren {
  const { action, moniker, bound, values, attempt, conventions } = scope
  const offered = Object.keys(action.fields).filter((name) => scope.offered.has(name))
  const parts = new Set([...scope.offered.keys()].map(patternOf).filter((pattern) => pattern.includes('.')))
  const fieldOf = (name: string): FieldDefinition => action.fields[name] as FieldDefinition
  if (action.fields.id?.options.required && !('id' in bound) && !scope.offered.has('id'))
    throw new UsageError(`The form for ${action.name} on ${ctx.path} has no id. Give it record={…} or bind={{ id }}.`)
  const isBound = Object.keys(bound).length > 0
  const secret = offered.filter((name) => fieldOf(name).kind === 'password')
  // A form that shows typed text keeps the digests that it started from.
  const digest = (name: string): string =>
    attempt?.submission.shown?.[name] ?? digestOf(fieldOf(name), values[name], conventions)
  const registration: Registration = {
    ...conventions,
    ...{ action: action.name, moniker, order, offered: [...offered, ...parts], secret },
    ...(isBound && { bound }),
    // A change of user is still to be confirmed if the form came back without being run.
    user: (attempt?.submission.active === false && attempt.submission.user) || ctx.user.id,
    ...(record && {
      shown: {
        ...attempt?.submission.shown,
        ...scope.shown,
        ...Object.fromEntries(offered.map((name) => [name, digest(name)])),
      },
    }),
  }
  return (
    <input
      type="hidden"
      name={registrationName(moniker)}
      value={ctx.signer.sign('form', registration)}
      data-action={action.name}
      data-about={subjectOf(bound, chosen !== undefined)}
      data-named={chosen && ''}
    />
  )
}

/** One of several actions in a `<Form>`. */
export function Action<F extends Fields, C>({ record, children, ...props }: ActionProps<F, C>): ComponentChildren {
  const ctx = useInnerCtx()
  const form = useContext(EnclosingForm)
  const region = useContext(EnclosingRegion)
  if (form === undefined) throw new UsageError('<Action> must be inside a <Form>.')
  const action = ctx.api.find(props.action)
  const bound = normalizeMappings({ ...(record && { id: record.id }), ...props.bind })
  checkKeys(bound, Object.keys(action.fields), `bind for ${action.name}`)
  const moniker = checkMoniker(props.moniker ?? chooseMoniker(ctx, action.name, region, bound))
  ctx.actions.monikers.add(moniker)

  const attempt = ctx.actions.attempts.find(
    ({ result, isSticky }) => result.moniker === moniker && result.action === action.name && isSticky,
  )
  const { locale, timeZone } = attempt?.submission ?? ctx
  const scope: ActionScope = {
    action,
    moniker,
    bound,
    values: { ...record, ...props.values },
    offered: new Map(),
    shown: {},
    attempt,
    messages: attempt?.fieldMessages,
    conventions: { locale, timeZone },
  }
  form.actions.push(scope)
  // A column that the user may not read is missing from the record. Offering it blank would erase it.
  const isOffered = ([name, { kind, options }]: [string, FieldDefinition]): boolean =>
    !(name in bound) &&
    options.related === undefined &&
    (!record || name in scope.values || kind === 'password' || !('isColumn' in options))
  return (
    <EnclosingAction value={scope}>
      {renderNotices(ctx, moniker)}
      {attempt && new Deferred(Phase.content, () => renderErrorSummary(scope, ctx.t))}
      {laidOut(children) ??
        Object.entries(action.fields)
          .filter(isOffered)
          .map(([name]) => <Field name={name} />)}
      {new Deferred(Phase.content, () => renderRegistration(ctx, scope, { ...props, record }))}
    </EnclosingAction>
  )
}
