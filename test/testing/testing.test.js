import { anonymous, field, model } from 'jifty-ts'
import { testApp } from 'jifty-ts/testing'
import { afterAll, expect, test } from 'vitest'
import { Project } from '../support/project.js'

const { root } = Project.create({
  'src/actions/all.ts': `
    import { action, field } from 'jifty-ts'
    const echo = (name, fields) => action(name, { fields, authorize: () => true, run: ({ file, ...args }, ctx) => ctx.json({ name, ...args, file: file?.name }) })
    export const Order = echo('Order', {
      note: field.textarea({ default: 'As it was' }), gift: field.boolean({ default: true }), file: field.file(),
      size: field.radio({ options: ['s', 'm'] }), tags: field.select({ options: ['a', 'b', 'c'], multiple: true }),
    })
    export const Cancel = echo('Cancel', {})`,
  'src/models/page.ts':
    "import { allowAll, field, model } from 'jifty-ts'; export const Page = model('Page', { columns: { slug: field.text({ canonicalize: (slug) => slug.toLowerCase() }) }, currentUserCan: allowAll })",
  'src/pages/new.tsx':
    'import { Form } from "jifty-ts"; export default () => <Form action="CreatePage" redirect="/wiki/:slug" />',
  'src/pages/edit.tsx':
    'import { Field, Form } from "jifty-ts"; export default () => <Form action="UpdatePage"><Field name="slug" /></Form>',
  'src/pages/index.tsx': `
    import { Form } from 'jifty-ts'
    export default ({ ctx }) => <><form><input name="q" /></form><p>Found {ctx.get('q')}</p><Form action="Order" /><Form action="Cancel" /></>`,
})
const app = await testApp({ root, config: { logLevel: 'silent' } })
afterAll(() => app.close())

test('submit sends what was given, and the rest as the form showed it', async () => {
  const values = { gift: false, size: 'm', tags: ['a', 'c'], file: new File(['x'], 'é.txt') }
  expect(await (await app.submit('/', values)).json()).toEqual({
    ...values,
    name: 'Order',
    note: 'As it was',
    file: 'é.txt',
  })
  expect(await (await app.submit('/', { note: 'New' })).json()).toMatchObject({ note: 'New', gift: true, tags: [] })
})

test('submit picks the form by its fields or its button, and lists the forms when none fits', async () => {
  expect(await (await app.submit('/', { q: 'a & b' })).text()).toContain('Found a &amp; b')
  expect(await (await app.submit('/', {}, { button: 'Cancel' })).json()).toEqual({ name: 'Cancel' })
  await expect(app.submit('/', { nope: 1 })).rejects.toThrow('fields: note, gift, file, size, tags; buttons: "Order"')
})

test('a redirect is filled from a saved field, and an imported model leads to the app’s own', async () => {
  expect((await app.submit('/new', { slug: 'É/b?' })).url).toBe('http://localhost/wiki/%C3%A9%2Fb%3F')
  const Page = model('Page', { columns: { slug: field.text() }, currentUserCan: () => true })
  await expect(Page.as(anonymous).count()).rejects.toThrow('app.model(Page)')
  expect(await app.model(Page).as(anonymous).all()).toEqual([{ id: 1, slug: 'é/b?' }])
})

test('an Update form with no record says what it lacks', async () => {
  expect(await (await app.request('/edit')).text()).toContain('Give it record=')
})
