import { Field, Form, Link, type PageProps, Submit } from 'jifty-ts'
import { RequestReport } from '../actions/all'
import { User } from '../models/user'

export const meta = { title: 'Settings' }

export default ({ ctx: { t, user } }: PageProps) => (
  <>
    <Form action={User.Update} record={user.account}>
      {['name', 'bio', 'image', 'avatar'].map((name) => (
        <Field name={name} />
      ))}
      <Submit>{t('Save')}</Submit>
    </Form>
    <Form action={RequestReport} submit="Mail me a report" />
    <p class="row">
      <Link href="/export/articles.csv">{t('Download my articles')}</Link>
      <Link href="/change_password">{t('Change your password')}</Link>
    </p>
  </>
)
