// Forms that differ only in a row's number share one signed token.
import { describe, expect, test } from 'vitest'
import { readForm, select, texts } from '../support/html.js'
import { served } from '../support/project.js'
import { Visitor } from '../support/visitor.js'

const APP = {
  'src/actions/pick.ts': `
    import { action, field } from 'jifty-ts'
    export const Pick = action('Pick', {
      fields: { id: field.integer(), role: field.text(), note: field.text({ maxLength: 3 }) },
      authorize: () => true,
      run: (args) => ({ message: 'Picked ' + Object.values(args).filter((value) => value != null).join(' ') }),
    })`,
  'src/row.tsx': `
    import { Form, Submit } from 'jifty-ts'
    export const Row = ({ children, ...bind }) => <Form action="Pick" bind={bind}>{children}<Submit /></Form>`,
  'src/pages/index.tsx': `
    import { Row } from '../row'
    export default ({ ctx }) => Array.from({ length: Number(ctx.get('count') ?? 60) }, (_, id) => <Row id={id} />)`,
  'src/pages/mixed.tsx': `
    import { Field } from 'jifty-ts'
    import { Row } from '../row'
    export default () => [
      <Row id={1} role="reader" />, <Row id={2} role="owner" />, <Row id={3} role="reader" />, <Row id={3} role="reader" />,
      <Row id={4} role="reader"><Field name="note" /></Row>, <Row id={5} role="reader"><Field name="note" /></Row>,
    ]`,
  'src/pages/partly.tsx': `
    import { Component } from 'preact'
    import { Fill } from 'jifty-ts'
    import { Row } from '../row'
    class Guarded extends Component {
      static getDerivedStateFromError = () => ({ failed: true })
      render({ children }, { failed }) { return failed ? 'Refused' : children }
    }
    const Refusal = async () => { throw new Error('Not for this visitor') }
    export default () => [
      <Row id={1} />, <Guarded><Row id={2} /><Refusal /></Guarded>, <Fill slot="unshown"><Row id={3} /></Fill>, <Row id={4} />,
    ]`,
}

describe('the forms of a list’s rows', () => {
  const site = served('built', APP)
  const noticeAfter = async (page, values, form) =>
    texts((await new Visitor(site).submit(page, values, { form })).text, '.notice')

  /** Sends the token of a page's first form under the moniker that another row would have. */
  async function sendAs(page, id) {
    const [name, token] = readForm(page.text).fields[0]
    const body = String(new URLSearchParams([[name.replace(/\d+$/, id), token]]))
    const headers = { 'content-type': 'application/x-www-form-urlencoded' }
    return (await site.request('/?count=0', { method: 'POST', headers, body })).status
  }

  test('each sends its own number, and the same page can send several', async () => {
    const page = await site.request('/')
    for (const row of [0, 1, 24, 25, 59]) expect(await noticeAfter(page, {}, row)).toEqual([`Picked ${row}`])
  })

  test('add little to a compressed page, which grows in step with them', async () => {
    const tokens = select(await site.text('/?count=1000'), 'input').filter(({ name }) => name.startsWith('J:A-'))
    expect(new Set(tokens.map(({ value }) => value)).size).toBe(40)
    expect(Math.max(...tokens.map(({ value }) => value.length))).toBeLessThan(400)
  })

  test('keep their other bound values and their fields apart', async () => {
    const page = await site.request('/mixed')
    const notices = []
    for (let row = 0; row < 6; row++) notices.push(...(await noticeAfter(page, row > 3 ? { note: 'hi' } : {}, row)))
    expect(notices).toEqual(
      ['1 reader', '2 owner', '3 reader', '3 reader', '4 reader hi', '5 reader hi'].map((end) => `Picked ${end}`),
    )
    expect([await sendAs(page, 3), await sendAs(page, 2), await sendAs(page, 4)]).toEqual([303, 422, 422])
  })

  test('show an error, and the text, in the one that was sent', async () => {
    const { text } = await new Visitor(site).submit('/mixed', { note: 'too long' }, { form: 5 })
    expect([4, 5].map((row) => readForm(text, row).fields[0][1])).toEqual(['', 'too long'])
  })

  test('vouch for no row that the visitor was not sent', async () => {
    const page = await site.request('/partly')
    expect([page.text.includes('Refused'), select(page.text, 'form').length]).toEqual([true, 2])
    const statuses = []
    for (const id of [1, 2, 3, 4, 5, '04', '4_2']) statuses.push(await sendAs(page, id))
    expect(statuses).toEqual([303, 422, 422, 303, 422, 422, 422])
  })
})
