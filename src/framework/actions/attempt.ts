import { createHash } from 'node:crypto'
import type { ReadLog } from '../db/read-log.js'
import { checkFields, issuesOf, type Messages, stepsOf, ValidationError, type Wordings } from '../fields/check.js'
import type { Conventions, Field, Fields } from '../fields/field.js'
import { NEUTRAL } from '../fields/field.js'
import { fieldAt, valueAt } from '../fields/structured.js'
import { optional, translateAll } from '../i18n/translate.js'
import type { InnerContext } from '../request/context.js'
import { TooManyAttempts } from '../session/throttle.js'
import type { CurrentUser } from '../session/user.js'
import { ConflictError, OutageError, refusalIn, UNAVAILABLE } from '../support/errors.js'
import { HALT } from '../support/halt.js'
import { phrase, type Wording } from '../support/phrase.js'
import { reportStep } from '../support/trace.js'
import type { Action, ActionResult, Returned } from './action.js'
import { FormInputs } from './form-inputs.js'
import { restoreKeptFiles } from './kept-files.js'
import { isMapping, resolveMappings } from './mapper.js'
import type { Submission } from './wire.js'

const REFUSED = phrase('You are not allowed to do this.')
const STALE = phrase('This form was open for too long, or has changed since. Check it and send it again.')

function describeChangeOf({ id, name }: CurrentUser): Wording {
  if (id === undefined)
    return phrase('You have been signed out since you opened this form. Send it again to go on without signing in.')
  return phrase('You are now signed in as {name}. Check this form and send it again to go on.', {
    name: name ?? phrase('another user'),
  })
}

/** Stands for a field's value in a form, so that a later request can tell whether it has changed. */
export function digestOf(field: Field, value: unknown, conventions: Conventions): string {
  const texts = field
    .write(field.kind === 'boolean' ? Boolean(value) : value, conventions)
    .filter(Boolean)
    .sort()
  return createHash('sha256').update(JSON.stringify(texts)).digest('base64url').slice(0, 11)
}

function blankResult({ action, moniker }: Submission): ActionResult {
  return {
    action,
    moniker,
    success: true,
    status: 200,
    content: {},
    fieldErrors: {},
    fieldWarnings: {},
    fieldNotes: {},
  }
}

type Reported = Omit<Returned, 'fieldErrors' | 'fieldWarnings'> &
  Partial<Record<'fieldErrors' | 'fieldWarnings', Partial<Wordings>>>

/** One submitted action on its way through the life cycle. */
export class Attempt {
  readonly result: ActionResult
  readonly inputs: FormInputs
  args: Record<string, unknown> = {}
  /** The text to show in place of what was typed, for fields that were canonicalized. */
  readonly rewritten: Record<string, string[]> = {}
  /** Whether a form in the page has shown its messages. */
  isShown = false
  ran = false
  isPreview = false
  /** Whether it is being tried again, after a conflict. */
  isRetry = false
  /** What it threw, if that was no refusal. */
  crash: { error: unknown } | undefined
  /** May undo it, by throwing. */
  beforeCommit: (() => void) | undefined
  #needsCleanup = false
  #readLog: ReadLog | undefined

  constructor(
    private readonly ctx: InnerContext,
    readonly submission: Submission,
    /** Absent if the app no longer has it. */
    readonly action: Action | undefined,
  ) {
    this.result = blankResult(submission)
    this.inputs = new FormInputs(submission)
  }

  /** The actions that its arguments are mapped from. */
  get sources(): string[] {
    const mappings = Object.values(this.submission.bound ?? {}).filter(isMapping)
    return mappings.flatMap(({ result, argument }) => (result ?? argument ?? []) as string)
  }

  /** Whether it can be validated only once other actions have run. */
  get waitsForOthers(): boolean {
    return this.sources.length > 0
  }

  /** Whether its form shows what was typed. */
  get isSticky(): boolean {
    return !this.result.success || !this.ran || this.action?.definition.readOnly === true
  }

  /** Its messages about fields, by the paths that its form has for them. */
  get fieldMessages(): Record<'errors' | 'warnings' | 'notes', Messages> {
    const { fieldErrors, fieldWarnings, fieldNotes } = this.result
    const [errors = {}, warnings = {}, notes = {}] = [fieldErrors, fieldWarnings, fieldNotes].map((own) =>
      this.inputs.inFormTerms(own),
    )
    return { errors, warnings, notes }
  }

  /** What it has read since it was first authorized. */
  get readLog(): ReadLog {
    this.#readLog ??= this.ctx.db.readLogs.open('action')
    return this.#readLog
  }

  /** A value as its sender would read it. */
  display(field: Field, value: unknown): string {
    const { locale, timeZone } = this.submission
    return field.display(value, { locale, timeZone, t: this.ctx.t })
  }

  /** Forgets what it has read and reported, for a retry. */
  async startOver(): Promise<void> {
    await this.cleanUp()
    Object.assign(this.result, blankResult(this.submission), { message: undefined, error: undefined })
    this.isRetry = true
  }

  fail(status: number, error?: Wording): false {
    Object.assign(this.result, { success: false, status, error: optional(this.ctx.t, error), message: undefined })
    return false
  }

  /** Its messages are translated here, so `result` is in the reader's language. */
  report({ message, content, error, fieldErrors, fieldWarnings, preview }: Reported): void {
    this.isPreview = preview === true
    const { result } = this
    const { t } = this.ctx
    Object.assign(result, { message: optional(t, message), content: content ?? {} })
    Object.assign(result.fieldErrors, translateAll(t, fieldErrors))
    Object.assign(result.fieldWarnings, translateAll(t, fieldWarnings))
    if (error || Object.keys(result.fieldErrors).length > 0) this.fail(422, error)
  }

  /** Runs a part of the life cycle. A throw fails the action, and the form keeps its text. */
  async guard(work: () => Promise<unknown>): Promise<void> {
    try {
      await this.ctx.db.readLogs.using(this.readLog, work)
    } catch (error) {
      if (error === HALT || this.ctx.outcome !== undefined) throw HALT
      const refusal = refusalIn(error)
      if (error instanceof TooManyAttempts) this.ctx.res.setHeader('Retry-After', error.retryAfter)
      if (error instanceof ConflictError)
        this.ctx.log.warn(
          `The action ${this.result.action} was refused. ${error.detail}. Use forUpdate(), { increment } or retries.`,
        )
      if (error instanceof ValidationError) {
        this.report({ fieldErrors: error.wordings })
        this.fail(error.status)
      } else if (refusal) this.fail(refusal.status, refusal.message)
      else {
        this.ctx.log.error({ err: error }, `The action ${this.result.action} failed`)
        this.crash = { error }
        if (error instanceof OutageError) this.fail(UNAVAILABLE.status, UNAVAILABLE.message)
        else
          this.fail(500, this.ctx.isDev ? String(error) : phrase('Something went wrong on our side. Please try again.'))
      }
    }
    if (this.ctx.outcome !== undefined) throw HALT
  }

  async authorize(): Promise<boolean> {
    const { ctx, action, submission } = this
    if (submission.isStale) return this.fail(422, STALE)
    if (action === undefined) return this.fail(422, phrase('This form is no longer in use, so nothing was sent.'))
    if (!ctx.api.isAllowed(action)) {
      ctx.log.info(ctx.api.explain(action))
      return this.#refuse(() => ctx.api.explain(action))
    }
    if ((await action.definition.authorize(ctx)) !== true)
      return this.#refuse(() => `The authorize of ${action.name} did not give true.`)
    return (
      submission.user === undefined || submission.user === ctx.user.id || this.fail(422, describeChangeOf(ctx.user))
    )
  }

  /** Everything short of running: authorize, setup, canonicalize, validate. */
  async check(): Promise<void> {
    const { ctx, action } = this
    if ((await this.authorize()) && !ctx.outcome && action) {
      this.#needsCleanup = true
      if ((await action.definition.setup?.(ctx)) === false) this.fail(422, phrase('This cannot be done at the moment.'))
      else await this.#validate(action)
    }
    if (ctx.outcome) throw HALT
  }

  async cleanUp(): Promise<void> {
    try {
      if (this.#needsCleanup) await this.action?.definition.cleanup?.(this.ctx, this.result)
    } catch (err) {
      if (err !== HALT) this.ctx.log.error({ err }, `The cleanup of ${this.result.action} failed`)
    }
    this.#needsCleanup = false
    this.#readLog?.close()
    this.#readLog = undefined
  }

  #refuse(reason: () => string): false {
    reportStep(() => ({
      kind: 'refusal',
      name: reason(),
      place: this.action?.place,
      ending: () => ({ hasFailed: true }),
    }))
    return this.fail(403, REFUSED)
  }

  async #validate({ fields, definition: { validate } }: Action): Promise<void> {
    const { ctx, submission, result } = this
    if (!submission.isDirect) await restoreKeptFiles(ctx, submission, fields)
    const bound = resolveMappings(submission.bound ?? {}, ctx.actions)
    const only = (keep: (name: string) => boolean): Fields =>
      Object.fromEntries(Object.entries(fields).filter(([name]) => keep(name)))
    const scope = { user: ctx.user, ctx }
    // The server wrote the bound values, so the visitor's way with numbers does not apply to them.
    const fixed = await checkFields(
      only((name) => name in bound),
      bound,
      NEUTRAL,
      scope,
    )
    const typed = await checkFields(
      only((name) => !(name in bound)),
      this.inputs.read(fields),
      submission,
      scope,
      fixed.values,
    )
    this.args = typed.values
    const texts = typed.canonicalized.map((path) => [
      path,
      fieldAt(fields, path)?.write(valueAt(this.args, path), submission) ?? [],
    ])
    Object.assign(this.rewritten, this.inputs.inFormTerms(Object.fromEntries(texts)))

    const fieldErrors = { ...fixed.errors, ...typed.errors }
    for (const [name, { kind, options }] of Object.entries(fields)) {
      if (kind === 'boolean' && options.required && this.args[name] !== true)
        fieldErrors[name] = phrase('Tick this box to go on.')
    }
    for (const path of submission.dropped ?? []) {
      const kind = fieldAt(fields, path)?.kind
      if (kind)
        fieldErrors[path] = phrase(
          kind === 'file'
            ? 'Choose the file again. For safety it was not kept.'
            : 'Enter this again. For safety it was not kept.',
        )
    }
    result.fieldNotes = translateAll(ctx.t, typed.notes)
    this.report({ fieldErrors, fieldWarnings: typed.warnings })
    if (!result.success || validate === undefined) return
    if ('~standard' in validate) {
      for (const { path, message } of await issuesOf(validate, this.args)) {
        const steps = stepsOf(path)
        const name =
          fields[steps[0] ?? '']?.options.fields && fieldAt(fields, steps.join('.'))
            ? steps.join('.')
            : (steps[0] ?? '')
        this.report(
          fieldAt(fields, name) ? { fieldErrors: { [name]: message }, error: result.error } : { error: message },
        )
      }
      return
    }
    const verdict = await validate(this.args, ctx)
    this.report(typeof verdict === 'string' ? { error: verdict } : { fieldErrors: (verdict ?? {}) as Messages })
  }
}
