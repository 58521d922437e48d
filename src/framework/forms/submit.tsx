import type { ComponentChildren } from 'preact'
import { type Named, nameOf } from '../actions/action.js'
import { type Step, WIRE } from '../actions/wire.js'
import { readContext } from '../html/components.js'
import { Deferred } from '../html/instructions.js'
import { optional } from '../i18n/translate.js'
import { suggest, UsageError } from '../support/errors.js'
import { Phase } from '../view/phases.js'
import { EnclosingRegion } from '../view/region-scope.js'
import { EXTRAS } from '../view/required-assets.js'
import { useInnerCtx } from '../view/use-ctx.js'
import { type Destination, hasDestination, stepFor } from './destination.js'
import { EnclosingForm, type FormScope } from './form-scope.js'

interface SubmitProps extends Destination {
  /** The actions to run, by moniker or by themselves. All by default; the others keep their text. */
  actions?: readonly Named[]
  /** A question to answer first. Without JavaScript, the page asks it. */
  confirm?: string
  /** A key that presses the button while no field has the focus. */
  shortcut?: string
  /** With `value`, sent as a request argument. */
  name?: string
  value?: string
  formaction?: string
  id?: string
  class?: string
  'aria-label'?: string
  children?: ComponentChildren
}

function monikersOf(form: FormScope, wanted: readonly Named[]): string[] {
  return wanted.map(nameOf).flatMap((name) => {
    const found = form.actions.filter(({ moniker, action }) => moniker === name || action.name === name)
    if (found.length > 0) return found.map(({ moniker }) => moniker)
    throw new UsageError(
      `<Submit> names ${name}, which is not in its form. ${suggest(
        name,
        form.actions.map(({ moniker }) => moniker),
      )}`,
    )
  })
}

/** A button that sends its form. It may pick the actions, and a destination of its own. */
export function Submit(props: SubmitProps): ComponentChildren {
  const ctx = useInnerCtx().page
  const { actions, confirm, name, value, children = ctx.t('Send') } = props
  const region = readContext(EnclosingRegion)
  const form = readContext(EnclosingForm)
  if (form === undefined) throw new UsageError('<Submit> must be inside a <Form>.')

  const isFirst = !form.hasButton
  form.hasButton = true
  const onlySends = !(
    actions ||
    confirm ||
    name !== undefined ||
    value !== undefined ||
    props.formaction ||
    props.shortcut
  )
  if (onlySends && !hasDestination(props)) {
    return (
      <button type="submit" id={props.id} class={props.class} aria-label={props['aria-label']}>
        {children}
      </button>
    )
  }

  // The form's actions are all known only once it has rendered.
  const content = new Deferred(Phase.content, () => {
    const step: Step = { ...stepFor(ctx, region, props), ...(actions && { active: monikersOf(form, actions) }) }
    // After a tangent, the form's own destination still applies.
    if (step.go === 'tangent' && form.step.go !== 'tangent') step.after = form.step
    const identity =
      confirm &&
      ctx.signer.digest('confirm', JSON.stringify([confirm, name, value, form.actions.map(({ moniker }) => moniker)]))
    const isAsking = identity !== undefined && ctx.actions.confirming === identity
    if (identity && !isAsking) step.confirm = identity
    const isPlain = Object.keys(step).length === 0
    if (name !== undefined) step.argument = [name, value ?? '']
    const sending = {
      name: isPlain ? name : WIRE.button + ctx.signer.sign('step', step),
      value,
      formaction: props.formaction && ctx.url(props.formaction),
      'data-confirm': step.confirm && optional(ctx.t, confirm),
      'data-actions': step.active?.join('!'),
      'data-target': step.change?.target,
    }
    if (isFirst) form.firstButton = sending
    const button = (
      <button
        type="submit"
        {...sending}
        id={props.id}
        class={props.class}
        aria-label={props['aria-label']}
        aria-keyshortcuts={props.shortcut}
      >
        {children}
      </button>
    )
    if (!isAsking) return button
    return (
      <span class="notice warning" role="alert">
        {optional(ctx.t, confirm)} {button} <a href={ctx.url(ctx.pageUrl)}>{ctx.t('Cancel')}</a>
      </span>
    )
  })
  return props.shortcut ? [EXTRAS.shortcuts, content] : content
}
