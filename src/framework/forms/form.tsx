import type { ComponentChildren } from 'preact'
import { nameOf } from '../actions/action.js'
import { WIRE } from '../actions/wire.js'
import { type Fields, inWords, nounOf } from '../fields/field.js'
import { fieldAt } from '../fields/structured.js'
import { readContext, runningNode } from '../html/components.js'
import { raw } from '../html/escape.js'
import { Deferred, Framed, Providing } from '../html/instructions.js'
import { warnAt } from '../html/source-place.js'
import { startTagFor } from '../html/start-tag.js'
import type { InnerContext } from '../request/context.js'
import { UNAVAILABLE, UsageError } from '../support/errors.js'
import { phrase, type Wording } from '../support/phrase.js'
import { Phase } from '../view/phases.js'
import { EnclosingRegion } from '../view/region-scope.js'
import { RUNTIME } from '../view/required-assets.js'
import { useInnerCtx } from '../view/use-ctx.js'
import { type Destination, NO_STEP, stepFor } from './destination.js'
import { laidOut } from './field.js'
import { type ActionProps, renderAction } from './form-action.js'
import { type ActionScope, EnclosingForm, type FormScope } from './form-scope.js'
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
  return (isInDoubt && actions.nonce) || actions.pageNonce
}

function offersFile({ action, offered }: ActionScope): boolean {
  for (const path of offered.keys()) if (fieldAt(action.fields, path)?.kind === 'file') return true
  return false
}

// The server's messages are the same in every browser, and tied to their fields, so the browser's own are off.
const formTag = startTagFor(
  'form',
  ['method', 'action', 'enctype', 'id', 'class', 'aria-label', 'data-jifty-form', 'data-target'],
  { novalidate: true },
)
const FORM_END = raw('</form>')

type Look = Pick<FormProps<Fields, unknown>, 'method' | 'id' | 'class' | 'aria-label' | 'auto'>

/** Whether the form takes files is known only when its fields have rendered. */
function renderOpening(ctx: InnerContext, form: FormScope, props: Look): ComponentChildren {
  const tag = formTag([
    props.method ?? 'post',
    ctx.url(ctx.pageUrl),
    form.actions.some(offersFile) ? 'multipart/form-data' : undefined,
    props.id,
    props.class,
    props['aria-label'],
    props.auto ? 'auto' : '',
    form.step.change?.target,
  ])
  // Enter presses a form's first button, which must not be one that removes a row.
  return form.hasRowButtons
    ? [tag, new Deferred(Phase.content, () => <button type="submit" {...form.firstButton} hidden />)]
    : tag
}

function renderClosing(ctx: InnerContext, form: FormScope, { method = 'post' }: Look): ComponentChildren {
  return [
    method === 'post'
      ? hidden(WIRE.once, nonceFor(ctx, form))
      : [...new URLSearchParams(ctx.pageUrl.split('?')[1])].map(([name, value]) => (
          <input type="hidden" name={name} value={value} data-query="" />
        )),
    form.step !== NO_STEP && hidden(WIRE.step, ctx.signer.sign('step', form.step)),
    FORM_END,
  ]
}

/** A form for one action, or for the `<Action>`s inside it. It posts to the page that it is on. */
export function Form<F extends Fields, C>(props: FormProps<F, C>): ComponentChildren {
  const { action, children } = props
  const ctx = useInnerCtx().page
  const region = readContext(EnclosingRegion)
  if (readContext(EnclosingForm))
    throw new UsageError('A <Form> cannot be inside another. For a second action, use <Action>.')
  if (action === undefined && 'action' in props)
    warnAt(runningNode(), 'The action of this <Form> is undefined. Check its name and how it is imported.')
  const step = stepFor(ctx, region, props)
  const form: FormScope = { actions: [], step, hasRowButtons: false, hasButton: false, firstButton: undefined }
  const content = [
    RUNTIME,
    action === undefined ? laidOut(children) : renderAction(ctx, form, region, props as ActionProps<F, C>),
    action !== undefined && children === undefined && (
      <Submit>{ctx.t(props.submit ?? usualLabel(ctx, nameOf(action)))}</Submit>
    ),
  ]
  return new Framed(
    Phase.content,
    () => renderOpening(ctx, form, props),
    new Providing(EnclosingForm, form, content),
    () => renderClosing(ctx, form, props),
  )
}
