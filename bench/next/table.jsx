/** @jsxImportSource react */
import { rows } from '../data.js'

function Row({ row }) {
  return (
    <tr className={row.id % 2 ? 'odd' : 'even'}>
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

export function Table({ count }) {
  return (
    <table>
      <tbody>
        {rows.slice(0, count).map((row) => (
          <Row key={row.id} row={row} />
        ))}
      </tbody>
    </table>
  )
}
