// The Create, Update and Delete actions that follow from a model.

import { Action } from '../actions/action.js'
import { type Fields, inWords } from '../fields/field.js'
import { KINDS } from '../fields/kinds.js'
import type { Table } from '../models/table.js'
import { Write } from '../models/writes.js'
import type { Context, InnerContext } from '../request/context.js'
import { columnsIn, Edits } from './edits.js'
import { formFields } from './form-fields.js'

const ID = KINDS.integer({ required: true })
// The model's access rule decides, record by record.
const authorize = (): boolean => true

/** Marks the columns that the action has already canonicalized and validated. */
function writeFor(table: Table, ctx: Context): Write {
  const { args = {}, result } = (ctx as InnerContext).actions.running ?? {}
  return new Write(table, ctx.user, result?.action.endsWith(table.name) ? args : {})
}

function update(table: Table, { id, ...args }: Record<string, unknown>, ctx: Context): Promise<boolean> {
  return new Edits(table, args, (ctx as InnerContext).actions.running).save(writeFor(table, ctx), id)
}

export function writeActions(table: Table): Record<'Create' | 'Update' | 'Delete', Action> {
  const noun = inWords(table.name)
  return {
    Create: new Action<Fields>(`Create${table.name}`, {
      fields: formFields(table.columns, false),
      authorize,
      run: async (args, ctx) => ({
        message: `${noun} created.`,
        content: { id: (await writeFor(table, ctx).create(columnsIn(table, args))).id },
      }),
    }),
    Update: new Action<Fields>(`Update${table.name}`, {
      fields: { id: ID, ...formFields(table.columns, true) },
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
