import { type ElementShape, type Plan, planFor } from './template.js'

/** An opening tag on its own, for an element whose attributes are known only after its content has rendered. */
export class StartTag {
  constructor(
    readonly plan: Plan,
    readonly values: readonly unknown[],
  ) {}
}

/** Gives the function that makes such a tag from the values of these attributes, in this order. */
export function startTagFor(
  tag: string,
  names: readonly string[],
  fixed = {},
): (values: readonly unknown[]) => StartTag {
  const props: ElementShape['props'] = Object.fromEntries(names.map((name, hole) => [name, { hole }]))
  const plan = planFor({ tag, props: { ...props, ...fixed } }, 'html', true)
  return (values) => new StartTag(plan, values)
}
