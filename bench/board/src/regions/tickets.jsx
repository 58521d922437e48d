import { Form, Link, region, Submit } from 'jifty-ts'
import { Vote } from '../actions/vote.js'
import { Ticket } from '../models/ticket.js'

export default region({ live: true }, async ({ ctx }) => {
  const tickets = await Ticket.as(ctx.user).with('author').orderBy('id', 'desc').limit(25).all()
  return (
    <table>
      <tbody>
        {tickets.map(({ id, title, author, opened, votes }) => (
          <tr>
            <td>
              <Link href={`/tickets/${id}`}>{title}</Link>
            </td>
            <td>{author.name}</td>
            <td>{ctx.format.date(opened)}</td>
            <td>{votes}</td>
            <td>
              <Form action={Vote} bind={{ id }}>
                <Submit>Vote</Submit>
              </Form>
            </td>
          </tr>
        ))}
      </tbody>
    </table>
  )
})
