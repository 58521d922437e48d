export default (ctx) => ({ id: Number(ctx.req.headers.user) })
