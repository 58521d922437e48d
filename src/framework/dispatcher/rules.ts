import { paramsFrom } from '../http/path-shape.js'
import type { Context } from '../request/context.js'
import { callSite, UsageError } from '../support/errors.js'
import { type AnyPattern, type Condition, compilePattern, type Pattern } from './conditions.js'
import type { NamedPattern } from './route.js'

/** Gets the context, then the decoded captures of the nearest enclosing pattern. */
export type Handler = (ctx: Context, ...captures: string[]) => unknown
type Body = Handler | Rule | readonly Rule[]
/** The handler of a `route()`, which gets the decoded parameters by name. */
type NamedHandler<Name extends string> = (ctx: Context, params: Record<Name, string>) => unknown

export class Rule {
  /** @internal */
  readonly place: string = callSite()
  /** @internal */
  readonly handler: Handler | undefined
  /** @internal */
  readonly rules: readonly Rule[] = []

  /** @internal */
  constructor(
    readonly kind: 'before' | 'on' | 'after' | 'under' | 'when' | 'run',
    body: Body,
    /** @internal */
    readonly condition?: Condition,
    /** @internal */
    readonly test?: Handler,
  ) {
    if (typeof body === 'function') this.handler = body
    else this.rules = checkRules([body].flat(), `${kind}() at ${this.place}`)
  }
}

function checkRules(rules: readonly unknown[], holder: string): Rule[] {
  const stray = rules.findIndex((rule) => !(rule instanceof Rule))
  if (stray < 0) return rules as Rule[]
  const remedy =
    rules[stray] instanceof Placement
      ? 'Move beforePlugin(), afterPlugin() and afterApp() to the top level of dispatcher().'
      : typeof rules[stray] === 'function'
        ? 'Wrap a function in run().'
        : 'Use before(), on(), after(), under(), when() or run().'
  throw new UsageError(`Item ${stray + 1} of ${holder} is not a rule. ${remedy}`)
}

function ruleFor(kind: Rule['kind'], pattern: AnyPattern, body: Body | NamedHandler<string>): Rule {
  const condition = compilePattern(pattern)
  const { names } = condition
  if (names === undefined || typeof body !== 'function') return new Rule(kind, body as Body, condition)
  return new Rule(kind, (ctx, ...values) => (body as NamedHandler<string>)(ctx, paramsFrom(names, values)), condition)
}

/** Runs ahead of actions, for the matching path and all below it. Guards belong here. */
export function before<Name extends string>(
  route: NamedPattern<Name>,
  body: NamedHandler<Name> | Rule | readonly Rule[],
): Rule
/** Runs ahead of actions, for the matching path and all below it. Guards belong here. */
export function before(pattern: Pattern, body: Body): Rule
export function before(pattern: AnyPattern, body: Body | NamedHandler<string>): Rule {
  return ruleFor('before', pattern, body)
}

/** Runs after actions, when the whole path matches. */
export function on<Name extends string>(
  route: NamedPattern<Name>,
  body: NamedHandler<Name> | Rule | readonly Rule[],
): Rule
/** Runs after actions, when the whole path matches. */
export function on(pattern: Pattern, body: Body): Rule
export function on(pattern: AnyPattern, body: Body | NamedHandler<string>): Rule {
  return ruleFor('on', pattern, body)
}

/** Runs once the reply is out, however the request ended, for the matching path and all below it. */
export function after<Name extends string>(
  route: NamedPattern<Name>,
  body: NamedHandler<Name> | Rule | readonly Rule[],
): Rule
/** Runs once the reply is out, however the request ended, for the matching path and all below it. */
export function after(pattern: Pattern, body: Body): Rule
export function after(pattern: AnyPattern, body: Body | NamedHandler<string>): Rule {
  return ruleFor('after', pattern, body)
}

/** Groups rules below a path. Relative patterns and paths inside start from the part that matched. */
export function under<Name extends string>(
  route: NamedPattern<Name>,
  body: NamedHandler<Name> | Rule | readonly Rule[],
): Rule
/** Groups rules below a path. Relative patterns and paths inside start from the part that matched. */
export function under(pattern: Pattern, body: Body): Rule
export function under(pattern: AnyPattern, body: Body | NamedHandler<string>): Rule {
  return ruleFor('under', pattern, body)
}

/** Groups rules behind a test, which may be async. */
export function when(test: Handler, body: Body): Rule {
  return new Rule('when', body, undefined, test)
}

/** Runs whenever it is reached. */
export function run(handler: Handler): Rule {
  return new Rule('run', handler)
}

/** Rules that run beside another owner's. With no `plugin`, that owner is the app. */
export class Placement {
  /** @internal */
  readonly place: string = callSite()
  readonly rules: readonly Rule[]

  /** @internal */
  constructor(
    readonly side: 'before' | 'after',
    /** @internal */
    readonly plugin: string | RegExp | undefined,
    rules: Rule | readonly Rule[],
  ) {
    this.rules = checkRules([rules].flat(), `the list at ${this.place}`)
  }
}

/** Puts rules ahead of those of the first plugin whose name matches. */
export function beforePlugin(name: string | RegExp, rules: Rule | readonly Rule[]): Placement {
  return new Placement('before', name, rules)
}

/** Puts rules behind those of the first plugin whose name matches. */
export function afterPlugin(name: string | RegExp, rules: Rule | readonly Rule[]): Placement {
  return new Placement('after', name, rules)
}

/** Puts a plugin's rules behind the app's. */
export function afterApp(rules: Rule | readonly Rule[]): Placement {
  return new Placement('after', undefined, rules)
}

export class Dispatcher {
  readonly rules: readonly Rule[]
  /** @internal */
  readonly placements: readonly Placement[]

  /** @internal */
  constructor(entries: ReadonlyArray<Rule | Placement>) {
    this.placements = entries.filter((entry) => entry instanceof Placement)
    const others = entries.filter((entry) => !(entry instanceof Placement))
    this.rules = checkRules(others, `dispatcher() at ${callSite()}`)
  }
}

/** The default export of `src/dispatcher.ts`. Within each stage, rules run in the order written. */
export function dispatcher(...rules: Array<Rule | Placement | readonly Rule[]>): Dispatcher {
  return new Dispatcher(rules.flat())
}
