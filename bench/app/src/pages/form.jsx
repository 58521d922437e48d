import { Form } from 'jifty-ts'

export default ({ ctx }) => <Form action={`Fields${ctx.get('count')}`} />
