// Which account a provider's profile leads to.
import {
  type Context,
  type CurrentUser,
  field,
  HttpError,
  type Model,
  model,
  superuser,
  ValidationError,
} from 'jifty-ts'
import { saveAccount, signupFields, type Values } from '../users/new-account.js'
import type { Profile, Provider } from './provider.js'

export const CONNECTION = 'JiftySignOn'

export interface SignOnSettings {
  signup: boolean
  signupColumns: readonly string[] | undefined
}

/** A visitor whom a provider has vouched for. */
export interface Arrival {
  issuer: string
  subject: string
  label: string
  /** Only if the provider has verified it. */
  email: string | undefined
  name: string | undefined
}

const isOwn = (user: CurrentUser): { owner: CurrentUser['id'] } => ({ owner: user.id })

export function connectionModel(): { readonly name: string } {
  return model(CONNECTION, {
    plural: 'Sign-on connections',
    columns: {
      label: field.text(),
      email: field.text(),
      owner: field.reference('User', { required: true, onDelete: 'cascade' }),
      issuer: field.text({ required: true }),
      subject: field.hidden({ required: true }),
    },
    indexes: [{ columns: ['issuer', 'subject'], unique: true }],
    access: { read: isOwn, delete: isOwn },
  })
}

export function arrivalOf(
  { issuer, options: { label } }: Provider,
  { id, email, emailVerified, name }: Profile,
): Arrival {
  if ((typeof id !== 'string' && !Number.isSafeInteger(id)) || id === '')
    throw new Error(`The profile from ${label} has no id.`)
  return { issuer, subject: String(id), label, email: emailVerified === true ? email?.toLowerCase() : undefined, name }
}

const recordsOf = (ctx: Context, name: string): ReturnType<Model['as']> => ctx.model(name).as(superuser)

export async function ownerOf(ctx: Context, { issuer, subject }: Arrival): Promise<number | undefined> {
  return (await recordsOf(ctx, CONNECTION).where({ issuer, subject }).first())?.owner as number | undefined
}

export async function connect(ctx: Context, { issuer, subject, label, email }: Arrival, owner: unknown): Promise<void> {
  await recordsOf(ctx, CONNECTION).create({ issuer, subject, label, email, owner })
}

export function createAccount(ctx: Context, arrival: Arrival, chosen: Values): Promise<number> {
  return ctx.db.transaction(async () => {
    const id = await saveAccount(ctx, chosen, { email: arrival.email, emailConfirmed: true })
    await connect(ctx, arrival, id)
    return id
  })
}

/** For someone who has not come this way before. Gives nothing if they have more to fill in first. */
export async function accountFor(
  ctx: Context,
  provider: Provider,
  arrival: Arrival,
  settings: SignOnSettings,
): Promise<number | undefined> {
  const { email, label, name } = arrival
  if (!email)
    throw new HttpError(
      403,
      ctx.t(
        '{provider} has not verified your address. Verify it there, or sign in another way and then connect {provider}.',
        { provider: label },
      ),
    )
  const known = await recordsOf(ctx, 'User').where({ email }).first()
  if (known) {
    // Whoever made an unconfirmed account has not shown that the address is theirs, and may still have its password.
    if (!known.emailConfirmed)
      throw new HttpError(
        403,
        ctx.t('The account for {email} was never confirmed. Choose a new password for it first.', { email }),
      )
    if (provider.options.joinsByAddress === false)
      throw new HttpError(
        403,
        ctx.t('There is an account for {email} already. Sign in another way, and then connect {provider}.', {
          email,
          provider: label,
        }),
      )
    await connect(ctx, arrival, known.id)
    return known.id
  }
  if (!settings.signup) throw new HttpError(403, ctx.t('There is no account for {email}.', { email }))
  if (Object.keys(signupFields(ctx.model('User'), settings.signupColumns)).length > 1) return undefined
  // The name may be missing, too long or taken.
  return createAccount(ctx, arrival, { name }).catch((error) =>
    error instanceof ValidationError ? undefined : Promise.reject(error),
  )
}
