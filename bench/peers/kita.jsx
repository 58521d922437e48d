/** @jsxImportSource @kitajs/html */
import kitaPlugin from '@kitajs/fastify-html-plugin'
import Fastify from 'fastify'
import { rows } from '../data.js'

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

await app.listen({ port: Number(process.env.PORT), host: '127.0.0.1' })
