import { rows } from '../../../data.js'

export const meta = { title: 'Table' }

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

export default function Table({ ctx }) {
  return (
    <table>
      <tbody>
        {rows.slice(0, Number(ctx.get('rows'))).map((row) => (
          <Row row={row} />
        ))}
      </tbody>
    </table>
  )
}
