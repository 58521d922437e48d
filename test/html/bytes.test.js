import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { render } from '../../lib/html/render.js'
import { fuzz, madeOf } from '../support/fuzz.js'
import { texts } from '../support/html.js'
import { served } from '../support/project.js'
import { compile, evaluate } from '../support/tsx.js'

const PIECES = [...'<&"\r>a\x7f\x80é日', '😀', '\ud83d', 'x'.repeat(31), '"'.repeat(40), 'é'.repeat(9000)]
const ENTITIES = { '<': '&lt;', '&': '&amp;', '"': '&quot;', '\r': '&#13;' }
const escaped = (text) => text.toWellFormed().replace(/[<&"\r]/g, (character) => ENTITIES[character])

test('text of any length and script is written exactly, as a value and as constant markup', async () => {
  const constant = madeOf([...'a<&\x7fé日', '😀'], 20)
  await fuzz(300, constant, fc.array(madeOf(PIECES), { maxLength: 6 }), async (fixed, values) => {
    const source = `(values) => values.map((value) => <p title={"." + value}>{${JSON.stringify(fixed)}}{value}</p>)`
    const { html } = await render(evaluate((await compile(source)).precompiled, {})(values))
    expect(html).toBe(
      values.map((value) => `<p title=".${escaped(value)}">${escaped(fixed)}${escaped(value)}</p>`).join(''),
    )
  })
})

describe('pages that are rendered at once, in memory that is used again', () => {
  const site = served('built', {
    'src/pages/index.tsx': `
      const Late = async ({ text, ms }) => { await new Promise((resolve) => setTimeout(resolve, ms)); return <p>{text}</p> }
      export default ({ ctx }) => {
        const number = Number(ctx.get('number'))
        const text = (number + 'é ').repeat(number ** 2 * 5)
        return [<Late text={text} ms={number % 7} />, <p>{text}</p>]
      }`,
  })

  test('each hold their own text and nobody else’s', async () => {
    const visit = async (number) => {
      const headers = { 'accept-encoding': ['identity', 'br', 'gzip'][number % 3] }
      const page = await (await fetch(`${site.origin}/?number=${number}`, { headers })).text()
      return texts(page, 'p').map((text) => text === `${number}é `.repeat(number ** 2 * 5))
    }
    for (let round = 0; round < 2; round++) {
      const results = await Promise.all(Array.from({ length: 80 }, (_, number) => visit(number)))
      expect(results.flat()).toEqual(Array(160).fill(true))
    }
  })
})
