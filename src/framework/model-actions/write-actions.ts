// The Create, Update and Delete actions that follow from a model.

import { Action } from '../actions/action.js'
import { type Fields, inWords } from '../fields/field.js'
import { KINDS } from '../fields/kinds.js'
import type { Table } from '../models/table.js'
import { Write } from '../models/writes.js'
import type { Context, InnerContext } from '../request/context.js'
import { Phrase, phrase } from '../support/phrase.js'
import { columnsIn, Edits } from './edits.js'
import { formFields } from './form-fields.js'
import { ChildrenWrite, inlineFields } from './inline-children.js'

type Values = Record<string, unknown>

const ID = KINDS.integer({ required: true })
// The model's access rule decides, record by record.
const authorize = (): boolean => true

/** Marks the columns that the action has already canonicalized and validated. */
function writeFor(table: Table, ctx: Context): Write {
  const { args = {}, result } = (ctx as InnerContext).actions.running ?? {}
  return new Write(table, ctx.user, result?.action.endsWith(table.name) ? args : {})
}

/** Returns whether any of them changed. */
async function saveChildren(table: Table, fields: Fields, id: unknown, args: Values, ctx: Context): Promise<boolean> {
  let isChange = false
  for (const [name, list] of Object.entries(fields)) {
    if (!list.options.inline || args[name] === undefined) continue
    const write = new ChildrenWrite(table, id, name, list, ctx.user, (ctx as InnerContext).actions.running)
    isChange = (await write.save(args[name] as Values[])) || isChange
  }
  return isChange
}

export function writeActions(table: Table): Record<'Create' | 'Update' | 'Delete', Action> {
  const values = { name: new Phrase(inWords(table.name)) }
  const [toCreate = {}, toUpdate = {}] = [false, true].map((isUpdate) => ({
    ...formFields(table.columns, isUpdate),
    ...inlineFields(table, isUpdate),
  }))
  return {
    Create: new Action<Fields>(`Create${table.name}`, {
      fields: toCreate,
      authorize,
      async run(args, ctx) {
        const { id } = await writeFor(table, ctx).create(columnsIn(table, args))
        await saveChildren(table, toCreate, id, args, ctx)
        return { message: ctx.t(phrase('{name} created.', values)), content: { id } }
      },
    }),
    Update: new Action<Fields>(`Update${table.name}`, {
      fields: { id: ID, ...toUpdate },
      authorize,
      async run({ id, ...args }, ctx) {
        const edits = new Edits(table, args, (ctx as InnerContext).actions.running)
        const changes = [await edits.save(writeFor(table, ctx), id), await saveChildren(table, toUpdate, id, args, ctx)]
        return { message: changes.includes(true) ? ctx.t(phrase('{name} saved.', values)) : undefined, content: { id } }
      },
    }),
    Delete: new Action<Fields>(`Delete${table.name}`, {
      fields: { id: ID },
      authorize,
      async run({ id }, ctx) {
        await writeFor(table, ctx).delete(id)
        return { message: ctx.t(phrase('{name} deleted.', values)), content: { id } }
      },
    }),
  }
}
