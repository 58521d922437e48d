/** @jsxImportSource @kitajs/html */
import kitaPlugin from '@kitajs/fastify-html-plugin'
import Sqlite from 'better-sqlite3'
import Fastify from 'fastify'
import { rows, spiral, withExtraFortune } from '../data.js'

function Page({ title, children }) {
  return (
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <title safe>{title}</title>
      </head>
      <body>
        <main>{children}</main>
      </body>
    </html>
  )
}

function Row({ row }) {
  return (
    <tr class={row.id % 2 ? 'odd' : 'even'}>
      <td>{row.id}</td>
      <td>
        <a href={`/customers/${row.id}`} safe>
          {row.name}
        </a>
      </td>
      <td safe>{row.email}</td>
      <td safe>{row.note}</td>
      <td>{row.balance}</td>
    </tr>
  )
}

const app = Fastify().register(kitaPlugin)

app.get('/table', (request, reply) =>
  reply.html(
    <Page title="Table">
      <table>
        <tbody>
          {rows.slice(0, Number(request.query.rows)).map((row) => (
            <Row row={row} />
          ))}
        </tbody>
      </table>
    </Page>,
  ),
)

app.get('/tiles', (_request, reply) =>
  reply.html(
    <Page title="Tiles">
      <section>
        {spiral().map(({ x, y }) => (
          <div class="tile" style={{ left: `${x.toFixed(2)}px`, top: `${y.toFixed(2)}px` }} />
        ))}
      </section>
    </Page>,
  ),
)

const fortunes = new Sqlite(process.env.DATABASE).prepare('select id, message from fortunes')

app.get('/fortunes', (_request, reply) =>
  reply.html(
    <Page title="Fortunes">
      <table>
        <tr>
          <th>id</th>
          <th>message</th>
        </tr>
        {withExtraFortune(fortunes.all()).map(({ id, message }) => (
          <tr>
            <td>{id}</td>
            <td safe>{message}</td>
          </tr>
        ))}
      </table>
    </Page>,
  ),
)

await app.listen({ port: Number(process.env.PORT), host: '127.0.0.1' })
