import { randomUUID } from 'node:crypto'
import type { ComponentChildren } from 'preact'
import { useContext } from 'preact/hooks'
import { nameOf } from '../actions/action.js'
import { WIRE } from '../actions/wire.js'
import { type Fields, inWords, nounOf } from '../fields/field.js'
import { fieldAt } from '../fields/structured.js'
import { runningNode } from '../html/components.js'
import { raw } from '../html/escape.js'
import { Deferred } from '../html/instructions.js'
import { warnAt } from '../html/source-place.js'
import { startTag } from '../html/start-tag.js'
import type { InnerContext } from '../request/context.js'
import { UNAVAILABLE, UsageError } from '../support/errors.js'
import { phrase, type Wording } from '../support/phrase.js'
import { Phase } from '../view/phases.js'
import { EnclosingRegion } from '../view/region-scope.js'
import { RUNTIME } from '../view/required-assets.js'
import { useInnerCtx } from '../view/use-ctx.js'
import { type Destination, stepFor } from './destination.js'
import { laidOut } from './field.js'
import { Action, type ActionProps } from './form-action.js'
import { EnclosingForm, type FormScope } from './form-scope.js'
import { Submit } from './submit.js'

interface FormProps<F extends Fields, C> extends Partial<ActionProps<F, C>>, Destination {
  /** The label of the button that a form with no children gets. By default, the action's name in words. */
  submit?: string
  /** `get` puts the values in the URL. A rule has to allow the action on GET. */
  method?: 'get' | 'post'
  /** With JavaScript, sends the form whenever it changes. */
  auto?: boolean
  id?: string
  class?: string
  'aria-label'?: string
}

const hidden = (name: string, value: string): ComponentChildren => <input type="hidden" name={name} value={value} />

const OF_MODELS: Record<string, string> = {
  Create: /* t */ 'Create {noun}',
  Update: /* t */ 'Update {noun}',
  Delete: /* t */ 'Delete {noun}',
  Search: /* t */ 'Search {noun}',
}

function usualLabel(ctx: InnerContext, action: string): Wording {
  const [, verb = '', model = ''] = /^(Create|Update|Delete|Search)(.+)/.exec(action) ?? []
  const isOfModel = model !== '' && ctx.models().some(({ name }) => name === model)
  return isOfModel ? phrase(OF_MODELS[verb] as string, { noun: nounOf(model) }) : inWords(action)
}

/** After an outage nobody knows whether the form was saved, so sending it again has to count as a double. */
function nonceFor({ actions }: InnerContext, form: FormScope): string {
  const isInDoubt = form.actions.some(({ attempt }) => attempt?.result.status === UNAVAILABLE.status)
  return (isInDoubt && actions.nonce) || randomUUID()
}

/** A form for one action, or for the `<Action>`s inside it. It posts to the page that it is on. */
export function Form<F extends Fields, C>(props: FormProps<F, C>): ComponentChildren {
  const { action, moniker, order, bind, values, record, children, method = 'post' } = props
  const ctx = useInnerCtx()
  const region = useContext(EnclosingRegion)
  if (useContext(EnclosingForm))
    throw new UsageError('A <Form> cannot be inside another. For a second action, use <Action>.')
  if ('action' in props && action === undefined)
    warnAt(runningNode(), 'The action of this <Form> is undefined. Check its name and how it is imported.')
  const scope: FormScope = { actions: [], step: stepFor(ctx, region, props), hasRowButtons: false }

  // Whether the form takes files is known only when its fields have rendered.
  const openingTag = (): ComponentChildren => {
    const takesFiles = scope.actions.some((held) =>
      [...held.offered.keys()].some((path) => fieldAt(held.action.fields, path)?.kind === 'file'),
    )
    const tag = startTag('form', {
      method,
      action: ctx.url(ctx.pageUrl),
      enctype: takesFiles && 'multipart/form-data',
      // The server's messages are the same in every browser, and tied to their fields.
      novalidate: true,
      id: props.id,
      class: props.class,
      'aria-label': props['aria-label'],
      'data-jifty-form': props.auto ? 'auto' : '',
      'data-target': scope.step.change?.target,
    })
    // Enter presses a form's first button, which must not be one that removes a row.
    return scope.hasRowButtons
      ? [tag, new Deferred(Phase.content, () => <button type="submit" {...scope.firstButton} hidden />)]
      : tag
  }
  return (
    <EnclosingForm value={scope}>
      {RUNTIME}
      {new Deferred(Phase.content, openingTag)}
      {action === undefined ? (
        laidOut(children)
      ) : (
        <Action {...{ action, moniker, order, bind, values, record }}>{children}</Action>
      )}
      {action !== undefined && children === undefined && (
        <Submit>{ctx.t(props.submit ?? usualLabel(ctx, nameOf(action)))}</Submit>
      )}
      {method === 'post'
        ? new Deferred(Phase.content, () => hidden(WIRE.once, nonceFor(ctx, scope)))
        : [...new URLSearchParams(ctx.pageUrl.split('?')[1])].map(([name, value]) => (
            <input type="hidden" name={name} value={value} data-query="" />
          ))}
      {Object.keys(scope.step).length > 0 && hidden(WIRE.step, ctx.signer.sign('step', scope.step))}
      {raw('</form>')}
    </EnclosingForm>
  )
}
