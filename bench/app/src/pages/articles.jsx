export default async ({ ctx }) => {
  const { records } = await ctx.model(ctx.get('model')).as(ctx.user).orderBy('rank', 'desc').page(5, 20)
  return records.map(({ title }) => <p>{title}</p>)
}
