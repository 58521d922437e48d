import type { StandardSchemaV1 } from '@standard-schema/spec'
import type { Messages } from '../fields/check.js'
import type { Fields, Values } from '../fields/field.js'
import { checkFieldNames } from '../fields/names.js'
import type { Context } from '../request/context.js'
import type { Awaitable } from '../support/awaitable.js'
import { callSite, checkKeys, UsageError } from '../support/errors.js'

export type Content = Record<string, unknown>

/** What `run` may return. An `error` or a field error fails the action and rolls back its writes. */
export interface Report<C = Content> {
  message?: string
  /** Data for the page, the mapper and API callers. */
  content?: C
  error?: string
  fieldErrors?: Messages
  fieldWarnings?: Messages
  /** Rolls back, and shows the page again with the form's text and this result. */
  preview?: boolean
}

/** TypeScript gives each branch of a function the keys of the others, as `undefined`. */
export interface Returned<C = Content> extends Omit<Report<C>, 'fieldErrors' | 'fieldWarnings'> {
  fieldErrors?: Partial<Messages>
  fieldWarnings?: Partial<Messages>
}

/** How an action ended. */
export interface ActionResult<C = Content> {
  readonly action: string
  readonly moniker: string
  success: boolean
  /** 200, or why it failed: 403, 404, 409, 422, 429, 500 or 503. */
  status: number
  message?: string
  error?: string
  content: Partial<C>
  fieldErrors: Messages
  fieldWarnings: Messages
  /** What canonicalization changed. */
  fieldNotes: Messages
}

// biome-ignore lint/suspicious/noConfusingVoidType: these callbacks may end with no return statement
type OrNothing<T> = Awaitable<T | undefined | void>

export interface Definition<F extends Fields, C> {
  fields?: F
  /** Who may run it. Required, because a page's guard does not protect an action. */
  authorize(ctx: Context): Awaitable<boolean>
  /** Runs ahead of validation. `false` fails the action. */
  setup?(ctx: Context): OrNothing<boolean>
  /** Checks the fields together, once each is valid: return a message, or messages by field. */
  validate?:
    | ((
        args: Values<F>,
        ctx: Context,
      ) => OrNothing<string | Partial<Record<keyof F | `${keyof F & string}.${string}`, string>>>)
    | StandardSchemaV1
  run(args: Values<F>, ctx: Context): OrNothing<Returned<C>>
  /** Runs whenever `setup` was reached, whatever happened since. */
  cleanup?(ctx: Context, result: ActionResult): unknown
  /** `false` lets a double submit run twice. For actions that are safe to repeat and whose effect is on the session. */
  once?: boolean
  /** How many more times to try, from `authorize` on, after a concurrent change or a deadlock. `run` must be safe to repeat. */
  retries?: number
  /** For searches and previews: the page shows again with the values and the result, instead of redirecting. */
  readOnly?: boolean
}

type Extension<F extends Fields, More extends Fields, C, Wider> = Partial<
  Omit<Definition<F & More, C>, 'fields' | 'run'>
> & {
  fields?: More
  /** `original` runs the action that this one extends. */
  run?(
    args: Values<F & More>,
    ctx: Context,
    original: (args: Values<F>) => Promise<Report<C>>,
  ): OrNothing<Returned<Wider>>
}

const KEYS = ['fields', 'authorize', 'setup', 'validate', 'run', 'cleanup', 'once', 'retries', 'readOnly']

export class Action<F extends Fields = Fields, C = Content> {
  readonly fields: F
  /** @internal */
  readonly place: string = callSite()
  /** @internal */
  readonly definition: Definition<Fields, Content>
  /** @internal The actions that this one extends. */
  originals: readonly object[] = []

  /** @internal */
  constructor(
    readonly name: string,
    definition: Definition<F, C>,
  ) {
    const owner = `The action ${name} at ${this.place}`
    if (!/^[A-Za-z]\w*$/.test(name)) throw new UsageError(`${owner} needs a name of letters, digits and _.`)
    checkKeys(definition, KEYS, owner)
    if (typeof definition.authorize !== 'function') {
      throw new UsageError(`${owner} needs authorize. To let anyone run it, write authorize: () => true.`)
    }
    if (typeof definition.run !== 'function') throw new UsageError(`${owner} needs run(args, ctx).`)
    const { retries = 0 } = definition
    if (!Number.isInteger(retries) || retries < 0)
      throw new UsageError(`${owner} needs a whole number as its retries, such as 3.`)
    this.fields = definition.fields ?? ({} as F)
    checkFieldNames(this.fields, owner)
    this.definition = definition as unknown as Definition<Fields, Content>
  }

  /** The same action with some parts replaced or added. Export it from `src/actions/` to take the original's place. */
  extend<More extends Fields = Record<never, never>, Wider extends C = C>({
    fields,
    run,
    ...parts
  }: Extension<F, More, C, Wider>): Action<F & More, NoInfer<Wider>> {
    const base = this.definition as unknown as Definition<F, C>
    const extension = new Action<F & More, Wider>(this.name, {
      ...(base as unknown as Definition<F & More, Wider>),
      ...parts,
      fields: { ...this.fields, ...fields } as F & More,
      run(args, ctx) {
        const original = async (given: Values<F>): Promise<Report<C>> =>
          ((await base.run(given, ctx)) ?? {}) as Report<C>
        return run ? run(args, ctx, original) : (original(args as Values<F>) as Promise<Report<Wider>>)
      },
    })
    extension.originals = [this, ...this.originals]
    return extension
  }
}

/** An action, or its name. */
export type ActionRef<F extends Fields = Fields, C = Content> =
  string | { readonly name: string; readonly fields: F; extend?: Action<F, C>['extend'] }
export type Named = string | { readonly name: string }

export const nameOf = (action: Named): string => (typeof action === 'string' ? action : action.name)

/** Declares an action. Export it from a file in `src/actions/`. The name identifies it in forms and API rules. */
export function action<F extends Fields = Record<never, never>, C = Content>(
  name: string,
  definition: Definition<F, C>,
): Action<F, C> {
  return new Action(name, definition)
}
