/** @jsxImportSource @kitajs/html */
// The signed-in page, written by hand.
import { brotliCompressSync, constants } from 'node:zlib'
import cookie from '@fastify/cookie'
import formBody from '@fastify/formbody'
import Sqlite from 'better-sqlite3'
import Fastify from 'fastify'

const BROTLI = { params: { [constants.BROTLI_PARAM_QUALITY]: 3, [constants.BROTLI_PARAM_LGWIN]: 18 } }
const day = new Intl.DateTimeFormat('en', { dateStyle: 'medium', timeZone: 'UTC' })

const database = new Sqlite(process.env.DATABASE)
database.pragma('journal_mode = wal')
database.pragma('synchronous = full')
const findSession = database.prepare('select user, csrf from sessions where id = ? and expires > ?')
const findUser = database.prepare('select id, name from users where id = ?')
const listTickets = database.prepare(`select t.id, t.title, t.opened, t.votes, u.name as author from tickets t
  join users u on u.id = t.author where t.shared = 1 or t.author = ? order by t.id desc limit 25`)
const vote = database.prepare('update tickets set votes = votes + 1 where id = ? and (shared = 1 or author = ?)')

function Row({ ticket: { id, title, author, opened, votes }, csrf }) {
  return (
    <tr>
      <td>
        <a href={`/tickets/${id}`} safe>
          {title}
        </a>
      </td>
      <td safe>{author}</td>
      <td>{day.format(new Date(opened))}</td>
      <td>{votes}</td>
      <td>
        <form method="post" action="/tickets">
          <input type="hidden" name="csrf" value={csrf} />
          <input type="hidden" name="id" value={id} />
          <button type="submit">Vote</button>
        </form>
      </td>
    </tr>
  )
}

function Page({ user, tickets, csrf }) {
  return (
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>Tickets</title>
        <link rel="stylesheet" href="/site.css" />
      </head>
      <body>
        <header>
          <span safe>{user.name}</span> · <a href="/logout">Sign out</a>
        </header>
        <main>
          <h1>Tickets</h1>
          <table>
            <tbody>
              {tickets.map((ticket) => (
                <Row ticket={ticket} csrf={csrf} />
              ))}
            </tbody>
          </table>
        </main>
      </body>
    </html>
  )
}

function identify(request) {
  const session = findSession.get(request.cookies.session ?? '', Date.now())
  return session && { csrf: session.csrf, user: findUser.get(session.user) }
}

const app = Fastify().register(cookie).register(formBody)

app.get('/tickets', (request, reply) => {
  const { user, csrf } = identify(request) ?? {}
  if (!user) return reply.redirect('/login')
  const html = `<!doctype html>${<Page user={user} tickets={listTickets.all(user.id)} csrf={csrf} />}`
  reply.type('text/html; charset=utf-8')
  if (!request.headers['accept-encoding']?.includes('br')) return reply.send(html)
  return reply.header('content-encoding', 'br').send(brotliCompressSync(html, BROTLI))
})

app.post('/tickets', (request, reply) => {
  const { user, csrf } = identify(request) ?? {}
  if (!user || request.body.csrf !== csrf) return reply.code(403).send()
  if (vote.run(Number(request.body.id), user.id).changes === 0) return reply.code(404).send()
  return reply.redirect('/tickets', 303)
})

await app.listen({ port: Number(process.env.PORT), host: '127.0.0.1' })
