import { type Context, definePlugin, Field, job, type MailLayoutProps, notification, type Reader } from 'jifty-ts'

export function texts({ t, format }: Context, any: string) {
  const plain: string[] = [
    t('Hello'),
    t(any),
    t(any, { a: 1 }),
    t('Hello, {name}', { name: undefined }),
    t("'{'kept'}'", {}),
  ]
  t('{count, plural, one {file} other {files}} in {place}', { count: 1, place: 'x' })
  t('Open', { $context: 'door' })
  // @ts-expect-error
  t('Hello, {name}')
  // @ts-expect-error
  t('Hello, {name}', { nmae: 'Ada' })
  // @ts-expect-error
  t('{count, plural, one {file} other {files}}', {})
  // @ts-expect-error
  t('Hello, {name}', { name: <b>Ada</b> })
  // @ts-expect-error
  format.money('12', 'EUR')
  return [plain, t.rich('<a>Hello</a>, {name}', { name: <b>Ada</b>, a: (text) => <a href="/">{text}</a> })]
}

export const Hello = notification<{ name: string }>('Hello', {
  subject: ({ name }, { t }) => t('Hello, {name}', { name }),
  body: (_props, { format }) => format.date(new Date()),
})

export const Greet = job('Greet', {
  run: (_args, app) => app.mail(Hello, 'a@b.test', { name: app.readerFor(app.user).t('you') }, { reader: 'de' }),
})

const plugin = definePlugin({ name: 'mine', mailLayout: (_props: MailLayoutProps, { t }: Reader) => t('Hello') })

// The first release allowed both.
export const wrapped = (props: MailLayoutProps) => plugin.mailLayout?.(props)
export const called = () => Field({ name: 'text' }).then((control) => control)
