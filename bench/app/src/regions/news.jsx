import { region } from 'jifty-ts'
import { rows } from '../../../data.js'

export default region({}, ({ ctx, event }) => {
  ctx.subs.updateOn('news')
  return (
    <ul title={event?.data}>
      {rows.slice(0, 10).map(({ note }) => (
        <li>{note}</li>
      ))}
    </ul>
  )
})
