// What the plugins that sign visitors up have in common.
import { type Context, field, type Model, superuser, ValidationError } from 'jifty-ts'
import { userMixin } from './mixin.js'

/** A context, or the scope of a hook. */
export type Accounts = { model(name: string): Pick<Model, 'as' | 'columns'> } & Partial<Pick<Context, 'languages'>>

type Fields = Model['columns']
export type Values = Record<string, unknown>

export const NAME = field.text({ required: true, maxLength: 80, autofill: 'name' })

/** Whether accounts store their owner's language, in a column that the app has added. */
export const keepsLocale = (app: Accounts): boolean =>
  (app.languages?.length ?? 0) > 1 && app.model('User').columns.locale !== undefined

const isStock = (column: string): boolean => Object.hasOwn(userMixin.columns ?? {}, column)

/** The name, and the app's own columns: those that it lists, or else those that an account cannot do without. */
export function signupFields(User: Model, listed: readonly string[] | undefined): Fields {
  const offered = User.Create.fields
  const own = Object.keys(offered).filter((column) => column in User.columns && !isStock(column))
  const unknown = listed?.find((column) => !own.includes(column))
  if (unknown !== undefined)
    throw new Error(
      `signupColumns names "${unknown}". It takes the columns that the app has added to User, and not protected: ${own.join(', ') || 'none'}.`,
    )
  const asked = own.filter((column) => offered[column]?.options.required || listed?.includes(column))
  return { name: offered.name ?? NAME, ...Object.fromEntries(asked.map((column) => [column, offered[column]])) }
}

/** A superuser writes the account, so this holds the visitor to what they could set on it themselves. */
async function checkChosen(ctx: Context, id: number, chosen: Values): Promise<void> {
  const User = ctx.model('User')
  const refused: Record<string, string> = {}
  for (const [column, value] of Object.entries(chosen)) {
    const { model, default: fallback } = User.columns[column]?.options ?? {}
    if (isStock(column) || value == null || value === (fallback ?? false)) continue
    const isHidden =
      model !== undefined &&
      !(await ctx
        .model(model)
        .as(ctx.user)
        .get(value as number))
    if (isHidden || !(await User.as({ id }).can('update', id, column)))
      refused[column] = /* t */ 'You are not allowed to set this.'
  }
  if (Object.keys(refused).length > 0) throw new ValidationError(refused, 403)
}

/** Makes an account, or writes over the one with this id. `chosen` is the visitor's word, and `fixed` is ours. */
export function saveAccount(ctx: Context, chosen: Values, fixed: Values, over?: number): Promise<number> {
  const accounts = ctx.model('User').as(superuser)
  const values = { ...chosen, ...fixed, ...(keepsLocale(ctx) && { locale: chosen.locale ?? ctx.locale }) }
  return ctx.db.transaction(async () => {
    const { id } = await (over === undefined ? accounts.create(values) : accounts.update(over, values))
    await checkChosen(ctx, id, chosen)
    return id
  })
}
