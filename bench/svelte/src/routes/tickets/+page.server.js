import { error, redirect } from '@sveltejs/kit'
import { and, desc, eq, or, sql } from 'drizzle-orm'
import { db, tickets, users } from '$lib/server/db.js'

const sharedOrOwn = (user) => or(eq(tickets.shared, true), eq(tickets.author, user.id))

export function load({ locals: { user } }) {
  if (!user) redirect(302, '/login')
  const { id, title, opened, votes } = tickets
  const query = db.select({ id, title, opened, votes, author: users.name }).from(tickets)
  const joined = query.innerJoin(users, eq(users.id, tickets.author))
  return { user, tickets: joined.where(sharedOrOwn(user)).orderBy(desc(id)).limit(25).all() }
}

export const actions = {
  async default({ locals: { user }, request }) {
    if (!user) error(403)
    const isChosen = and(eq(tickets.id, Number((await request.formData()).get('id'))), sharedOrOwn(user))
    const update = db.update(tickets).set({ votes: sql`${tickets.votes} + 1` })
    if (update.where(isChosen).run().changes === 0) error(404)
    redirect(303, '/tickets')
  },
}
