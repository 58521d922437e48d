import { anonymous, type UserResolver } from 'jifty-ts'
import { userWithToken } from 'jifty-ts/plugins/users'

export default (async (ctx) => {
  if (!ctx.path.startsWith('/api/')) return undefined
  return (await userWithToken(ctx, ctx.req.headers.authorization?.replace(/^Token /, ''))) ?? anonymous
}) satisfies UserResolver
