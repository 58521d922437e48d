import { expect, test } from 'vitest'
import { examplesIn } from '../support/docs.js'
import { texts } from '../support/html.js'
import { served } from '../support/project.js'
import { Visitor } from '../support/visitor.js'

const site = served('built', {
  ...Object.fromEntries(examplesIn('docs/cookbook.md').filter(([path]) => path.includes('chore'))),
  'src/bootstrap.ts': `
    export default async (user, { model }) => {
      await model('Helper').as(user).createAll([{ name: 'Here' }, { name: 'Away', isAway: true }])
    }`,
  'src/pages/chore.tsx': `import { Form } from 'jifty-ts'
    import { Chore } from '../models/chore'
    export default () => <Form action={Chore.Create} />`,
})

test('a form offers and accepts only some records', async () => {
  expect(texts(await site.text('/chore'), 'option')).toEqual(['—', 'Here'])
  expect((await new Visitor(site).submit('/chore', { helper: '2' })).status).toBe(422)
  expect(texts((await new Visitor(site).submit('/chore', { helper: '1' })).text, '.notice')).toEqual(['Chore created.'])
})
