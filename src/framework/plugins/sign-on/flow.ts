// The way to a provider and back, and the two forms that may follow.
import { action, type Context, field, HttpError, type Model, type Plugin } from 'jifty-ts'
import { logIn } from 'jifty-ts/plugins/users'
import { signupFields } from '../users/new-account.js'
import {
  type Arrival,
  accountFor,
  arrivalOf,
  CONNECTION,
  connect,
  createAccount,
  ownerOf,
  type SignOnSettings,
} from './accounts.js'
import type { Departure, Provider } from './provider.js'

const KEYS = { away: 'jifty:sign-on-away', pending: 'jifty:sign-on-pending', problem: 'jifty:sign-on-problem' }
const LASTS_MS = 30 * 60_000
/** A visitor may have started in several tabs. */
const MOST_AWAY = 5
const EXPIRED = 'This has taken too long, or was begun in another browser. Start again.'

interface Away extends Departure {
  provider: string
  continuation: string | undefined
  language: string
  until: number
}

/** It is for the user who was signed in when it came, or for nobody. */
type Pending = Arrival & { user: unknown; until: number }

export function pendingArrival(ctx: Context): Arrival | undefined {
  const pending = ctx.session.get<Pending>(KEYS.pending)
  return pending && pending.until > Date.now() && pending.user === ctx.user.id ? pending : undefined
}

export function takeProblem(ctx: Context): string | undefined {
  const problem = ctx.session.get<string>(KEYS.problem)
  ctx.session.delete(KEYS.problem)
  return problem
}

function goToPage(ctx: Context, problem?: string): never {
  ctx.session.set(KEYS.problem, problem)
  return ctx.redirect(ctx.continuation ? `/sign_on?${new URLSearchParams({ 'J:C': ctx.continuation })}` : '/sign_on')
}

function failAt(ctx: Context, { options: { label } }: Provider, error: unknown): never {
  const wasDeclined = Object(error).error === 'access_denied'
  // The whole error may hold the provider's tokens.
  const reason = [error, Object(error).error, Object(error).cause instanceof Error && Object(error).cause]
    .filter(Boolean)
    .join(': ')
  if (!wasDeclined) ctx.log.error(`Signing in with ${label} failed. ${reason}`)
  return goToPage(
    ctx,
    ctx.t(
      wasDeclined ? '{provider} did not sign you in.' : 'Signing in with {provider} failed. Try again in a moment.',
      { provider: label },
    ),
  )
}

const returnUrlOf = (ctx: Context, { path }: Provider): string =>
  ctx.fullUrl(`${path}/back`, undefined, { language: false })

export async function depart(ctx: Context, provider: Provider): Promise<never> {
  const { url, departure } = await provider
    .depart(returnUrlOf(ctx, provider))
    .catch((error) => failAt(ctx, provider, error))
  const away: Away = {
    ...departure,
    provider: provider.name,
    continuation: ctx.continuation,
    language: ctx.language,
    until: Date.now() + LASTS_MS,
  }
  ctx.session.set(KEYS.away, [...(ctx.session.get<Away[]>(KEYS.away) ?? []), away].slice(-MOST_AWAY))
  return ctx.redirect(url)
}

function takeAway(ctx: Context, { name }: Provider): Away | undefined {
  const all = ctx.session.get<Away[]>(KEYS.away) ?? []
  const away = all.find(
    ({ state, provider, until }) => state === ctx.get('state') && provider === name && until > Date.now(),
  )
  if (away) ctx.session.set(KEYS.away, all.length > 1 ? all.filter((other) => other !== away) : undefined)
  return away
}

export async function comeBack(ctx: Context, provider: Provider, settings: SignOnSettings): Promise<never> {
  const url = new URL(returnUrlOf(ctx, provider) + ctx.req.originalUrl.replace(/^[^?]*/, ''))
  const away = takeAway(ctx, provider) ?? goToPage(ctx, EXPIRED)
  ctx.continuation = away.continuation
  if (ctx.languages.length > 1) ctx.language = away.language
  const arrival = await provider
    .profileFrom(url, away)
    .then((profile) => arrivalOf(provider, profile))
    .catch((error) => failAt(ctx, provider, error))

  let id = await ownerOf(ctx, arrival)
  if (ctx.user.account && id !== undefined && id !== ctx.user.id)
    goToPage(
      ctx,
      ctx.t('That {provider} account is connected to another account here. Sign out first.', {
        provider: arrival.label,
      }),
    )
  if (!ctx.user.account)
    id ??= await accountFor(ctx, provider, arrival, settings).catch((error) =>
      error instanceof HttpError ? goToPage(ctx, error.message) : Promise.reject(error),
    )
  if (id === undefined) {
    // Any site can send a visitor down this path, so connecting waits for a button of ours.
    ctx.session.set(KEYS.pending, { ...arrival, user: ctx.user.id, until: Date.now() + LASTS_MS } satisfies Pending)
    goToPage(ctx)
  }
  if (!ctx.user.account) await logIn(ctx, id)
  return ctx.return('/')
}

export function signOnActions(User: Model, settings: SignOnSettings): NonNullable<Plugin['actions']> {
  const Finish = action('FinishSignOn', {
    fields: signupFields(User, settings.signupColumns),
    authorize: (ctx) => settings.signup && ctx.user.account === undefined,
    async run(chosen, ctx) {
      const arrival = pendingArrival(ctx)
      if (!arrival?.email) return { error: EXPIRED }
      await logIn(ctx, await createAccount(ctx, arrival, chosen))
      return ctx.session.delete(KEYS.pending)
    },
  })

  const Connect = action('ConnectSignOn', {
    authorize: (ctx) => ctx.user.account !== undefined,
    async run(_args, ctx) {
      const arrival = pendingArrival(ctx)
      if (!arrival) return { error: EXPIRED }
      // The connection would outlast the address's real owner taking the account over.
      if (!ctx.user.account?.emailConfirmed) return { error: 'Confirm your address here first.' }
      await connect(ctx, arrival, ctx.user.id)
      ctx.session.delete(KEYS.pending)
      return { message: ctx.t('You can now sign in with {provider}.', { provider: arrival.label }) }
    },
  })

  const Disconnect = action('DisconnectSignOn', {
    fields: { id: field.integer({ required: true }) },
    authorize: () => true,
    async run({ id }, ctx) {
      const connections = ctx.model(CONNECTION).as(ctx.user)
      const label = (await connections.get(id))?.label
      await connections.delete(id)
      return { message: ctx.t('{provider} is disconnected.', { provider: String(label) }) }
    },
  })

  return [Finish, Connect, Disconnect]
}
