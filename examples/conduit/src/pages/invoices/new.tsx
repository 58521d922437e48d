import { Form } from 'jifty-ts'
import { Invoice } from '../../models/invoice'

export const meta = { title: 'New invoice' }

export default () => <Form action={Invoice.Create} redirect="/invoices/:id" submit="Save" />
