/** @jsxImportSource hono/jsx */
import { serve } from '@hono/node-server'
import { Hono } from 'hono'
import { rows } from '../data.js'

function Row({ row }) {
  return (
    <tr class={row.id % 2 ? 'odd' : 'even'}>
      <td>{row.id}</td>
      <td>
        <a href={`/customers/${row.id}`}>{row.name}</a>
      </td>
      <td>{row.email}</td>
      <td>{row.note}</td>
      <td>{row.balance}</td>
    </tr>
  )
}

const app = new Hono().get('/table', (c) =>
  c.html(
    <html lang="en">
      <head>
        <title>Table</title>
      </head>
      <body>
        <table>
          <tbody>
            {rows.slice(0, Number(c.req.query('rows'))).map((row) => (
              <Row row={row} />
            ))}
          </tbody>
        </table>
      </body>
    </html>,
  ),
)

serve({ fetch: app.fetch, port: Number(process.env.PORT), hostname: '127.0.0.1' })
