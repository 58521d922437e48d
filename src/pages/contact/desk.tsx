import { Form } from 'jifty-ts'
import type { ComponentChildren } from 'preact'
import { ChooseDesk } from '../../actions/contact'

export const meta = { title: 'One more step' }

export default function Desk(): ComponentChildren {
  return <Form action={ChooseDesk} return="/contact" submit="Send the message" />
}
