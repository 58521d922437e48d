import { before, dispatcher } from 'jifty-ts'

export default dispatcher(before('/tickets', (ctx) => ctx.user.id || ctx.tangent('/login')))
