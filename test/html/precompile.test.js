import fc from 'fast-check'
import { renderToString } from 'preact-render-to-string'
import { expect, test } from 'vitest'
import { render } from '../../lib/html/render.js'
import { fuzz, madeOf } from '../support/fuzz.js'
import { select } from '../support/html.js'
import { compile, evaluate } from '../support/tsx.js'
import { anyTsx } from './any-tsx.js'

test('an app may hand its precompiled TSX to Preact’s own renderer', async () => {
  const Pass = ({ children }) => children
  const components = { Pass, Provide: Pass, Consume: Pass, Inspect: Pass }
  await fuzz(200, anyTsx(), async (source) => {
    const { plain, precompiled } = await compile(source)
    expect(renderToString(evaluate(precompiled, components))).toBe(renderToString(evaluate(plain, components)))
  })
})

test('expressions run once each, in source order, and arrays are left unchanged', async () => {
  const calls = []
  const list = Object.freeze(['<a>', '&'])
  const { precompiled } = await compile('<p id={note(1)} key={note(4)}><b>{(note(2), note(3))}</b>{list}</p>')
  const { html } = await render(evaluate(precompiled, { note: (n) => calls.push(n), list }))
  expect(calls).toEqual([1, 2, 3, 4])
  expect(html).toBe('<p id="1"><b>3</b>&lt;a>&amp;</p>')
})

test('any text comes back from an HTML parser as the same text', async () => {
  const { precompiled } = await compile('(value) => <p title={value} {...{}}><b title={value}>{value}</b></p>')
  const page = evaluate(precompiled, {})
  const anyText = fc.oneof(madeOf([...'<>&"\'a é/=`{}\\$', '😀', '&amp;', '</p>']), fc.string({ unit: 'grapheme' }))
  await fuzz(600, anyText, async (value) => {
    const elements = select((await render(page(value))).html, 'body *')
    expect(elements).toEqual(['p', 'b'].map((tag) => ({ tag, text: value, title: value })))
  })
})
