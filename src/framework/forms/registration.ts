// The hidden input that says, signed, which action a form runs, which fields it has and what is bound.
import { digestOf } from '../actions/attempt.js'
import { type Registration, registrationName, type SignedRegistration } from '../actions/wire.js'
import type { Field } from '../fields/field.js'
import { patternOf } from '../fields/structured.js'
import { type Bytes, Encoded } from '../html/bytes.js'
import { LateText } from '../html/output.js'
import type { InnerContext } from '../request/context.js'
import type { Signer } from '../session/signer.js'
import { UsageError } from '../support/errors.js'
import type { ActionScope } from './form-scope.js'
import { type Naming, shortHash } from './moniker.js'

/** Each form repeats its token, so one for more rows would make the page grow with their square. */
const MOST_ROWS = 25

const MARKUP = {
  name: new Encoded(`<input type="hidden" name="${registrationName('')}`),
  value: new Encoded('" value="'),
  action: new Encoded('" data-action="'),
  about: new Encoded('" data-about="'),
  end: new Encoded('"/>'),
  endOfNamed: new Encoded('" data-named/>'),
}

interface Given {
  order?: number
  record?: object
  moniker?: string
}

/**
 * Tells the browser which record the action is about. A switch such as `done` says nothing of that, and nor does
 * anything but the id once the page has named the action itself.
 */
function subjectOf(bound: Record<string, unknown>, isNamed: boolean): string | undefined {
  const isTelling = (value: unknown): boolean => !isNamed && typeof value !== 'boolean'
  const values = bound.id === undefined ? Object.values(bound).filter(isTelling) : [bound.id]
  if (values.length === 0) return undefined
  return values.length === 1 && typeof values[0] === 'number' ? String(values[0]) : shortHash(JSON.stringify(values))
}

function registrationOf(scope: ActionScope, user: Registration['user'], { order, record }: Given): Registration {
  const { action, moniker, bound, values, attempt, conventions } = scope
  const fieldOf = (name: string): Field => action.fields[name] as Field
  const offered = Object.keys(action.fields).filter((name) => scope.offered.has(name))
  const parts = new Set([...scope.offered.keys()].map(patternOf).filter((pattern) => pattern.includes('.')))
  const secret = offered.filter((name) => fieldOf(name).kind === 'password')
  // A form that shows typed text keeps the digests that it started from.
  const digest = (name: string): [string, string] => [
    name,
    attempt?.submission.shown?.[name] ?? digestOf(fieldOf(name), values[name], conventions),
  ]
  return {
    locale: conventions.locale,
    timeZone: conventions.timeZone,
    action: action.name,
    moniker,
    order,
    offered: [...offered, ...parts],
    secret: secret.length > 0 ? secret : undefined,
    bound: Object.keys(bound).length > 0 ? bound : undefined,
    // A change of user is still to be confirmed if the form came back without being run.
    user: (attempt?.submission.active === false && attempt.submission.user) || user,
    shown: record && { ...attempt?.submission.shown, ...scope.shown, ...Object.fromEntries(offered.map(digest)) },
  }
}

/**
 * Forms that differ only in their row's number share one token, which lists the numbers. That saves a signature for
 * each, and the token compresses to nothing when it is repeated. It is made last, so that it lists no form which an
 * error boundary or a layout has left out.
 */
class RegistrationInput extends LateText {
  #token = ''

  constructor(
    readonly signer: Signer,
    private readonly user: Registration['user'],
    private readonly scope: ActionScope,
    private readonly given: Given,
    private readonly row: Naming['row'],
  ) {
    super()
  }

  write(bytes: Bytes, all: readonly LateText[]): void {
    if (this.#token === '') RegistrationInput.#signAll(all)
    const { action, moniker, bound } = this.scope
    const isNamed = this.given.moniker !== undefined
    const about = subjectOf(bound, isNamed)
    bytes.encoded(MARKUP.name)
    bytes.escaped(moniker)
    bytes.encoded(MARKUP.value)
    bytes.text(this.#token)
    bytes.encoded(MARKUP.action)
    bytes.escaped(action.name)
    if (about !== undefined) {
      bytes.encoded(MARKUP.about)
      bytes.escaped(about)
    }
    bytes.encoded(isNamed ? MARKUP.endOfNamed : MARKUP.end)
  }

  /** Whether the two would be registered alike, but for their numbers. They have the same `row`. */
  #isLike({ scope, given, user }: RegistrationInput): boolean {
    const own = this.scope
    return (
      user === this.user &&
      given.order === this.given.order &&
      !given.record === !this.given.record &&
      scope.conventions.locale === own.conventions.locale &&
      scope.conventions.timeZone === own.conventions.timeZone &&
      scope.offered.size === own.offered.size &&
      (own.offered.size === 0 || [...scope.offered.keys()].every((path) => own.offered.has(path)))
    )
  }

  static #signAll(all: readonly LateText[]): void {
    const groups: RegistrationInput[][] = []
    const latest = new Map<Naming['row'], RegistrationInput[]>()
    for (const input of all) {
      if (!(input instanceof RegistrationInput)) continue
      const group = input.row && latest.get(input.row)
      if (group && group.length < MOST_ROWS && input.#isLike(group[0] as RegistrationInput)) group.push(input)
      else {
        groups.push([input])
        latest.set(input.row, groups.at(-1) as RegistrationInput[])
      }
    }
    for (const group of groups) {
      const { signer, user, scope, given, row } = group[0] as RegistrationInput
      const signed: SignedRegistration = registrationOf(scope, user, given)
      if (row && group.length > 1)
        signed.rows = [row.field, ...group.slice(1).map((other) => other.scope.bound[row.field] as number)]
      const token = signer.sign('form', signed)
      for (const input of group) input.#token = token
    }
  }
}

/** Call it once the action's fields have rendered. */
export function renderRegistration(ctx: InnerContext, scope: ActionScope, given: Given, row: Naming['row']): LateText {
  const { action, bound, offered, attempt } = scope
  if (action.fields.id?.options.required && !('id' in bound) && !offered.has('id'))
    throw new UsageError(`The form for ${action.name} on ${ctx.path} has no id. Give it record={…} or bind={{ id }}.`)
  const hasOwnDigests = attempt !== undefined || (given.record !== undefined && offered.size > 0)
  return new RegistrationInput(ctx.signer, ctx.user.id, scope, given, hasOwnDigests ? undefined : row)
}
