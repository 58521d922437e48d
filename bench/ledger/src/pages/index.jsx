import { Form } from 'jifty-ts'

export default () => <Form action="Enter" />
