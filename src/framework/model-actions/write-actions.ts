// The Create, Update and Delete actions that follow from a model.
import { Action } from '../actions/action.js'
import { digestOf } from '../actions/attempt.js'
import { type Messages, ValidationError } from '../fields/check.js'
import { Field, type Fields, inWords } from '../fields/field.js'
import { KINDS } from '../fields/kinds.js'
import type { Row } from '../models/record.js'
import type { Table } from '../models/table.js'
import { Write } from '../models/writes.js'
import type { Context, InnerContext } from '../request/context.js'

const ID = KINDS.integer({ required: true })
// The model's access rule decides, record by record.
const authorize = (): boolean => true

/** The model applies defaults and `required` when it writes, and only to what the form sent. */
function formFields(table: Table, isUpdate: boolean): Fields {
  const offered = Object.entries(table.columns).filter(
    ([, { options }]) => !options.private && !options.protected && !(isUpdate && options.immutable),
  )
  return Object.fromEntries(
    offered.map(([name, { kind, codec, options }]) => {
      const { default: fallback, required, ...rest } = options
      const shown = isUpdate || typeof fallback === 'function' || fallback === undefined ? {} : { initial: fallback }
      const demands = required && fallback === undefined && kind !== 'boolean' && !(isUpdate && kind === 'password')
      return [name, new Field(kind, { ...rest, ...shown, required: demands, mayBeAbsent: isUpdate }, codec)]
    }),
  )
}

/** An extension's own fields are no columns. */
function columnsIn(table: Table, args: Record<string, unknown>): Record<string, unknown> {
  return Object.fromEntries(
    Object.entries(args).filter(
      ([name, value]) => name in table.columns && !(table.column(name).kind === 'password' && value === null),
    ),
  )
}

/** Marks the columns that the action has already canonicalized and validated. */
function writeFor(table: Table, ctx: Context): Write {
  const { args = {}, result } = (ctx as InnerContext).actions.running ?? {}
  return new Write(table, ctx.user, result?.action.endsWith(table.name) ? args : {})
}

async function update(table: Table, { id, ...args }: Record<string, unknown>, ctx: Context): Promise<boolean> {
  const submission = (ctx as InnerContext).actions.running?.submission
  const digest = (name: string, value: unknown): string | undefined =>
    submission && digestOf(table.column(name), value, submission)
  const shown = submission?.shown ?? {}
  const edits = Object.entries(columnsIn(table, args)).filter(
    ([name, value]) => !(name in shown) || digest(name, value) !== shown[name],
  )

  let isChange = false
  const checkClashes = (current: Row): void => {
    const clashes: Messages = {}
    for (const [name, value] of edits) {
      const now = digest(name, current[name])
      if (!(name in current) || now !== digest(name, value)) isChange = true
      if (!submission || !(name in shown && name in current) || now === shown[name] || now === digest(name, value))
        continue
      const theirs = table.column(name).write(current[name], submission).join(', ')
      clashes[name] =
        `Someone else has changed this to “${theirs.length > 500 ? `${theirs.slice(0, 500)}…` : theirs}”. Save again to replace that with yours.`
      shown[name] = now as string
    }
    if (Object.keys(clashes).length > 0) throw new ValidationError(clashes, 409)
  }
  await writeFor(table, ctx).update(id, Object.fromEntries(edits), checkClashes)
  return isChange
}

export function writeActions(table: Table): Record<'Create' | 'Update' | 'Delete', Action> {
  const noun = inWords(table.name)
  return {
    Create: new Action<Fields>(`Create${table.name}`, {
      fields: formFields(table, false),
      authorize,
      run: async (args, ctx) => ({
        message: `${noun} created.`,
        content: { id: (await writeFor(table, ctx).create(columnsIn(table, args))).id },
      }),
    }),
    Update: new Action<Fields>(`Update${table.name}`, {
      fields: { id: ID, ...formFields(table, true) },
      authorize,
      run: async (args, ctx) => ({
        message: (await update(table, args, ctx)) ? `${noun} saved.` : undefined,
        content: { id: args.id },
      }),
    }),
    Delete: new Action<Fields>(`Delete${table.name}`, {
      fields: { id: ID },
      authorize,
      async run({ id }, ctx) {
        await writeFor(table, ctx).delete(id)
        return { message: `${noun} deleted.`, content: { id } }
      },
    }),
  }
}
