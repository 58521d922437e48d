import { type PageProps, Title } from 'jifty-ts'
import { Invoice } from '../../models/invoice'

export default async function InvoicePage({ ctx, params }: PageProps<{ id: string }>) {
  const { customer, lines } = (await Invoice.as(ctx.user).with('lines').get(params.id)) ?? ctx.abort(404)
  const total = lines.reduce((sum, { quantity, price }) => sum + quantity * price, 0)
  return (
    <table>
      <Title>{ctx.t('Invoice for {customer}', { customer })}</Title>
      {lines.map(({ item, quantity, price }) => (
        <tr>
          <td>
            {quantity} × {item}
          </td>
          <td>{ctx.format.money(quantity * price, 'EUR')}</td>
        </tr>
      ))}
      <tr>
        <th>{ctx.t('Total')}</th>
        <th>{ctx.format.money(total, 'EUR')}</th>
      </tr>
    </table>
  )
}
