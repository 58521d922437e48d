import { createHash, randomBytes } from 'node:crypto'
import { action, type CurrentUser, field, model, type Plugin, superuser } from 'jifty-ts'
import { userWithStamp, userWithToken } from 'jifty-ts/plugins/users'

const MOST_TOKENS = 50

/** A token is random, so a fast hash is as safe as a slow one. */
const hashOf = (token: string): string => createHash('sha256').update(token).digest('hex')

const isOwn = (user: CurrentUser): { owner: CurrentUser['id'] } => ({ owner: user.id })

/** Bearer tokens: their model, the action that makes one, and the resolver that reads one. */
export function tokenParts(): Pick<Plugin, 'models' | 'actions' | 'currentUser'> {
  const ApiToken = model('ApiToken', {
    plural: 'API tokens',
    columns: {
      name: field.text({ required: true, maxLength: 80 }),
      owner: field.reference('User', { required: true, immutable: true, onDelete: 'cascade' }),
      createdOn: field.datetime({ protected: true, default: () => new Date() }),
      hash: field.text({ private: true, unique: true }),
      stamp: field.text({ private: true }),
    },
    access: { read: isOwn, delete: isOwn },
  })

  const IssueApiToken = action('IssueApiToken', {
    fields: { name: field.text({ required: true, maxLength: 80, label: 'What is it for?' }) },
    authorize: (ctx) => ctx.user.account !== undefined,
    // The token is shown in this reply alone. A redirect would have to store it.
    readOnly: true,
    async run({ name }, ctx) {
      const owner = Number(ctx.user.id)
      // The lock keeps two requests from both making the last token.
      const account = await ctx.model('User').as(superuser).withPrivate().forUpdate().get(owner)
      if ((await ApiToken.as(superuser).where({ owner }).count()) >= MOST_TOKENS)
        return { error: ctx.t('You have {count} tokens. Revoke one first.', { count: MOST_TOKENS }) }
      const token = `jifty_${randomBytes(24).toString('base64url')}`
      await ApiToken.as(superuser).create({ name, owner, hash: hashOf(token), stamp: String(account?.stamp) })
      return { content: { token } }
    },
  })

  return {
    models: [ApiToken],
    actions: [IssueApiToken],
    async currentUser(ctx) {
      const [, token] =
        (ctx.path.startsWith('/=/') && /^Bearer +(\S*) *$/i.exec(ctx.req.headers.authorization ?? '')) || []
      if (token === undefined) return undefined
      const found = await ApiToken.as(superuser)
        .withPrivate()
        .where({ hash: hashOf(token) })
        .first()
      return (
        (await userWithStamp(ctx, found?.owner, found?.stamp)) ??
        (await userWithToken(ctx, token)) ??
        ctx.abort(401, 'This token is unknown or has been revoked.')
      )
    },
  }
}
