// A form sends a flat list of texts. The rows of a list go by keys there, which stay the same when rows move.
import type { Field, Fields } from '../fields/field.js'
import { patternOf } from '../fields/structured.js'
import type { Submission } from './wire.js'

/** The rows that a form starts with have their index as their key, and there are never more than this. */
export const FIRST_NEW_KEY = 1000

export function rowKeysIn({ inputs }: Submission, path: string): string[] {
  return [...new Set([inputs[path]].flat())].filter(
    (key): key is string => typeof key === 'string' && /^\d{1,9}$/.test(key),
  )
}

/** Does what one of a list's own buttons asks: `add MONIKER lines`, or `remove`, `up` or `down` with `lines.2`. */
export function editRows(submissions: readonly Submission[], request: string): void {
  const [verb, moniker, target = ''] = request.split(' ')
  const submission = submissions.find((own) => own.moniker === moniker)
  const [, path = target, key] = verb === 'add' ? [] : (/^(.*)\.(\d+)$/.exec(target) ?? [])
  if (!submission?.offered.includes(patternOf(path)) || !/^[A-Za-z][\w.]*$/.test(path)) return
  const keys = rowKeysIn(submission, path)
  const at = keys.indexOf(key ?? '')
  if (verb === 'add') {
    keys.push(String(Math.max(FIRST_NEW_KEY - 1, ...keys.map(Number)) + 1))
    submission.newRow = `${path}.${keys.at(-1)}`
  } else if (at >= 0) {
    const moved = keys.splice(at, 1)
    if (verb !== 'remove') keys.splice(Math.max(0, verb === 'up' ? at - 1 : at + 1), 0, ...moved)
  }
  submission.inputs[path] = keys
}

/** Browsers send nothing for an unticked box or an empty choice. For any other field, nothing means absent. */
function wasSent({ kind, options }: Field, input: unknown): boolean {
  const isNothing = Array.isArray(input) && input.length === 0
  return !isNothing || kind === 'boolean' || kind === 'radio' || options.multiple === true
}

/** A submission's inputs, in the shape of its action's fields. */
export class FormInputs {
  /** The form's path for each row's path in the arguments. They differ once a row has moved or been left blank. */
  readonly #rows = new Map<string, string>()

  constructor(private readonly submission: Submission) {}

  read(fields: Fields, inForm = '', inArgs = ''): Record<string, unknown> {
    const entries = Object.entries(fields).map(([name, field]) => [
      name,
      this.#readField(field, inForm + name, inArgs + name),
    ])
    return Object.fromEntries(entries.filter(([, input]) => input !== undefined))
  }

  /** Messages about the arguments, by the form's own paths. */
  inFormTerms<T>(messages: Readonly<Record<string, T>>): Record<string, T> {
    return Object.fromEntries(Object.entries(messages).map(([path, message]) => [this.pathInForm(path), message]))
  }

  pathInForm(path: string): string {
    return path.replace(/^.*\.\d+(?=\.|$)/, (row) => this.#rows.get(row) ?? row)
  }

  /** Whether the form had all the parts of a group or a list. */
  offersAll({ options: { fields = {} } }: Field, path: string): boolean {
    const { offered, isDirect } = this.submission
    const isOffered = ([name, part]: [string, Field]): boolean =>
      offered.includes(`${patternOf(path)}.${name}`) && this.offersAll(part, `${path}.${name}`)
    return isDirect === true || Object.entries(fields).every(isOffered)
  }

  #readField(field: Field, inForm: string, inArgs: string): unknown {
    const { inputs, offered, isDirect } = this.submission
    const { fields } = field.options
    if (!offered.includes(patternOf(inForm))) return undefined
    if (isDirect) return field.isStructured || wasSent(field, inputs[inForm]) ? inputs[inForm] : undefined
    const input = Object.hasOwn(inputs, inForm) ? inputs[inForm] : []
    if (fields === undefined)
      return field.codec.pickInput ? field.codec.pickInput([input].flat()) : wasSent(field, input) ? input : undefined
    if (field.kind === 'group')
      return this.#isBlank(fields, inForm) && !field.options.required
        ? null
        : this.read(fields, `${inForm}.`, `${inArgs}.`)
    // A stored row may hold more than the form shows of it.
    const holdsMore = this.submission.shown !== undefined && !this.offersAll(field, inForm)
    const rows = rowKeysIn(this.submission, inForm)
      .filter((key) => (holdsMore && Number(key) < FIRST_NEW_KEY) || !this.#isBlank(fields, `${inForm}.${key}`))
      .map((key) => `${inForm}.${key}`)
    return rows.map((row, index) => {
      this.#rows.set(`${inArgs}.${index}`, row)
      return this.read(fields, `${row}.`, `${inArgs}.${index}.`)
    })
  }

  /** With its defaults as they were shown, it is blank if it lacks something that it could not be saved without. */
  #isBlank(fields: Fields, path: string): boolean {
    const lacksRequired = Object.values(fields).some(
      ({ options }) => options.required && (options.default ?? options.initial) === undefined,
    )
    return Object.entries(fields).every(([name, field]) => {
      const { kind, options } = field
      const own = `${path}.${name}`
      if (options.fields === undefined) {
        const sent = [this.submission.inputs[own] ?? []].flat().filter((item) => item !== '')
        const fallback = options.default ?? options.initial
        const isAsShown = (): boolean => JSON.stringify(sent) === JSON.stringify(field.write(fallback, this.submission))
        return sent.length === 0 || (lacksRequired && typeof fallback !== 'function' && isAsShown())
      }
      const parts = kind === 'group' ? [own] : rowKeysIn(this.submission, own).map((key) => `${own}.${key}`)
      return parts.every((part) => this.#isBlank(options.fields ?? {}, part))
    })
  }
}
