import { withExtraFortune } from '../../../data.js'
import { Fortune } from '../models/all.js'

export const meta = { title: 'Fortunes' }

export default async function Fortunes({ ctx }) {
  const fortunes = withExtraFortune(await Fortune.as(ctx.user).all())
  return (
    <table>
      <tr>
        <th>id</th>
        <th>message</th>
      </tr>
      {fortunes.map(({ id, message }) => (
        <tr>
          <td>{id}</td>
          <td>{message}</td>
        </tr>
      ))}
    </table>
  )
}
