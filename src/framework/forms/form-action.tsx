import type { ComponentChildren } from 'preact'
import type { ActionRef } from '../actions/action.js'
import { normalizeMappings } from '../actions/mapper.js'
import { type Arguments, checkMoniker } from '../actions/request-actions.js'
import type { Fields, Inputs } from '../fields/field.js'
import { labelAt } from '../fields/structured.js'
import { readContext, runningNode } from '../html/components.js'
import { Deferred, Framed, Providing } from '../html/instructions.js'
import { placeOf } from '../html/source-place.js'
import type { Translate } from '../i18n/translate.js'
import type { InnerContext } from '../request/context.js'
import { checkKeys, UsageError } from '../support/errors.js'
import { reportStep } from '../support/trace.js'
import { Phase } from '../view/phases.js'
import { EnclosingRegion } from '../view/region-scope.js'
import { useInnerCtx } from '../view/use-ctx.js'
import { Field, type Layout, laidOut } from './field.js'
import { type ActionScope, controlId, EnclosingAction, EnclosingForm, type FormScope } from './form-scope.js'
import { renderNotices } from './messages.js'
import { chooseMoniker, type Naming } from './moniker.js'
import { renderRegistration } from './registration.js'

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

const NO_VALUES = Object.freeze({})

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

/** A column that the user may not read is missing from the record. Offering it blank would erase it. */
function renderUsualFields({ action, bound, values }: ActionScope, hasRecord: boolean): ComponentChildren {
  return Object.entries(action.fields).map(([name, { kind, options }]) => {
    const isKnown = !hasRecord || name in values || kind === 'password' || !('isColumn' in options)
    return !(name in bound) && options.related === undefined && isKnown && <Field name={name} />
  })
}

export function renderAction<F extends Fields, C>(
  ctx: InnerContext,
  form: FormScope,
  region: string,
  props: ActionProps<F, C>,
): ComponentChildren {
  const { record, bind, values } = props
  const { actions } = ctx
  const action = ctx.api.find(props.action)
  const bound = normalizeMappings(record ? Object.assign({ id: record.id }, bind) : bind)
  for (const name in bound)
    if (!Object.hasOwn(action.fields, name)) checkKeys(bound, Object.keys(action.fields), `bind for ${action.name}`)
  const { moniker, row }: Naming =
    props.moniker == null ? chooseMoniker(actions, action.name, region, bound) : { moniker: props.moniker }
  actions.monikers.add(row ? moniker : checkMoniker(moniker))

  const attempt = actions.attempts.find(
    ({ result, isSticky }) => result.moniker === moniker && result.action === action.name && isSticky,
  )
  const { locale, timeZone } = attempt?.submission ?? ctx
  const scope: ActionScope = {
    action,
    moniker,
    bound,
    values: record ? Object.assign({}, record, values) : (values ?? NO_VALUES),
    offered: new Map(),
    shown: {},
    attempt,
    messages: attempt?.fieldMessages,
    conventions: { locale, timeZone },
  }
  form.actions.push(scope)
  if (ctx.isDev) reportStep(() => ({ kind: 'form', name: moniker, place: placeOf(runningNode()) }))
  const content = [
    renderNotices(ctx, moniker),
    attempt && new Deferred(Phase.content, () => renderErrorSummary(scope, ctx.t)),
    laidOut(props.children) ?? renderUsualFields(scope, Boolean(record)),
  ]
  return new Framed(Phase.content, undefined, new Providing(EnclosingAction, scope, content), () =>
    renderRegistration(ctx, scope, props, row),
  )
}

/** One of several actions in a `<Form>`. */
export function Action<F extends Fields, C>(props: ActionProps<F, C>): ComponentChildren {
  const ctx = useInnerCtx().page
  const form = readContext(EnclosingForm)
  if (form === undefined) throw new UsageError('<Action> must be inside a <Form>.')
  return renderAction(ctx, form, readContext(EnclosingRegion), props)
}
