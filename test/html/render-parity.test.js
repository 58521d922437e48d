import fc from 'fast-check'
import { cloneElement, createContext, toChildArray } from 'preact'
import { useContext, useMemo, useState } from 'preact/hooks'
import * as preactRuntime from 'preact/jsx-runtime'
import { renderToString } from 'preact-render-to-string'
import { transformWithOxc } from 'vite'
import { expect, test } from 'vitest'
import { render } from '../../lib/html/render.js'
import * as templateRuntime from '../../lib/internal.js'
import { precompile } from '../../lib/vite/precompile.js'
import { select } from '../support/html.js'

const seeded = { seed: 20_260_112, numRuns: 600 }
const { jsx } = preactRuntime
const Theme = createContext('none')

const components = {
  Pass: ({ children }) => children,
  Provide: ({ children }) => jsx(Theme.Provider, { value: '<dark>', children }),
  Consume: ({ children }) => [useContext(Theme), useMemo(() => 1, []), useState('s')[0], children],
  Inspect: ({ children }) =>
    toChildArray(children).map((child) =>
      typeof child.type === 'string'
        ? cloneElement(child, { 'data-was': `${child.type} ${child.key} ${child.props.title}` })
        : child,
    ),
}

/** The same components, each resolving after its own number of ticks. */
function delayed(ticks) {
  const wrap = (component) => async (props) => {
    const rendered = component(props)
    for (let left = ticks.next().value; left > 0; left--) await null
    return rendered
  }
  return Object.fromEntries(Object.entries(components).map(([name, component]) => [name, wrap(component)]))
}

const text = fc.string({ unit: fc.constantFrom(...'<>&"\'a é/=`{}\\$', '😀', '&amp;', '</p>'), maxLength: 6 })
const literal = (arbitrary) => arbitrary.map((value) => JSON.stringify(value))
const scalar = fc.oneof(
  literal(text),
  literal(fc.integer({ min: -2, max: 3 })),
  fc.constantFrom('true', 'false', 'null', 'undefined', '1.5', '10n'),
)
const expression = fc.oneof(
  scalar,
  scalar.map((code) => `id(${code})`),
)
const style = fc.dictionary(
  fc.constantFrom(
    'color',
    'marginTop',
    'zIndex',
    '--gap',
    'opacity',
    'WebkitLineClamp',
    'flexGrow',
    'lineHeight',
    'strokeWidth',
  ),
  fc.oneof(text, fc.nat(9), fc.constant(null)),
)
const NAMES =
  `class className id title for htmlFor href value checked disabled hidden aria-expanded data-x draggable spellcheck
  tabIndex readOnly maxLength strokeWidth viewBox clipPath fillOpacity xlinkHref acceptCharset httpEquiv defaultChecked
  onClick key colSpan autoFocus dateTime`.split(/\s+/)
const name = fc.constantFrom(...NAMES)
const attribute = fc.oneof(
  { weight: 6, arbitrary: fc.tuple(name, expression).map(([key, code]) => `${key}={${code}}`) },
  {
    weight: 2,
    arbitrary: fc.tuple(name, fc.constantFrom('', '=""', '="a &amp; b"', "='\"'")).map((parts) => parts.join('')),
  },
  { weight: 1, arbitrary: literal(style).map((code) => `style={${code}}`) },
  {
    weight: 1,
    arbitrary: fc.constantFrom(
      '{...{ lang: "x" }}',
      'onInput={() => 1}',
      'dangerouslySetInnerHTML={{ __html: "<b>" }}',
    ),
  },
)
const attributes = fc
  .uniqueArray(attribute, { maxLength: 3, selector: (code) => code.split('=')[0] })
  // A key after a spread compiles to createElement, which this test does not supply.
  .map((list) => list.sort((a, b) => b.startsWith('key') - a.startsWith('key')).join(' '))

const { element: tree } = fc.letrec((tie) => {
  const children = fc.array(tie('child'), { maxLength: 4 }).map((list) => list.join(''))
  const wrap = (tags, props) =>
    fc.tuple(fc.constantFrom(...tags), props, children).map(([tag, own, inside]) => `<${tag} ${own}>${inside}</${tag}>`)
  return {
    element: fc.oneof(
      { weight: 4, arbitrary: wrap(['div', 'p', 'a', 'svg', 'path', 'foreignObject', 'my-tag', 'style'], attributes) },
      { weight: 2, arbitrary: wrap(['', ...Object.keys(components)], fc.constant('')) },
      {
        weight: 1,
        arbitrary: wrap(
          ['select', 'option', 'optgroup', 'textarea'],
          fc.constantFrom('', 'value="a"', 'value={2}', 'value="2"'),
        ),
      },
      { weight: 1, arbitrary: attributes.filter((own) => !own.includes('danger')).map((own) => `<input ${own} />`) },
    ),
    child: fc.oneof(
      { maxDepth: 4 },
      fc.constantFrom('plain', '\n  two\n  lines ', '&nbsp;&lt;&copy;', '{/* note */}', '{" "}'),
      expression.map((code) => `{${code}}`),
      fc.array(expression, { maxLength: 3 }).map((list) => `{id([${list}])}`),
      { weight: 3, arbitrary: tie('element') },
      tie('element').map((code) => `{[1, 2].map(() => ${code})}`),
    ),
  }
})

function evaluate(code, parts) {
  const body = code.replace(
    /import \{(.*?)\} from ['"].*?['"];/g,
    (_, names) => `const {${names.replaceAll(' as ', ':')}} = runtime;`,
  )
  const scope = { runtime: { ...preactRuntime, ...templateRuntime }, id: (value) => value, ...parts }
  return new Function(...Object.keys(scope), `${body}; return page`)(...Object.values(scope))
}

async function compile(source) {
  const options = { jsx: { runtime: 'automatic', importSource: 'preact' } }
  const { code } = await transformWithOxc(`export const page = ${source}`, 'page.tsx', options)
  const plain = code.replace('export const page', 'const page')
  return { plain, precompiled: precompile(plain)?.toString() ?? plain }
}

test('precompiled TSX renders exactly as plain preact-render-to-string does, sync or async', async () => {
  let templated = 0
  const property = fc.asyncProperty(tree, fc.infiniteStream(fc.nat(5)), async (source, ticks) => {
    const { plain, precompiled } = await compile(source)
    if (precompiled !== plain) templated++
    const expected = renderToString(evaluate(plain, components))
    expect((await render(evaluate(plain, components))).html).toBe(expected)
    expect((await render(evaluate(precompiled, components))).html).toBe(expected)
    expect((await render(evaluate(precompiled, delayed(ticks)))).html).toBe(expected)
    // An app may hand its TSX to Preact's own renderer.
    expect(renderToString(evaluate(precompiled, components))).toBe(expected)
  })
  await fc.assert(property, seeded)
  expect(templated).toBeGreaterThan(seeded.numRuns / 2)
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
  const anyText = fc.oneof(text, fc.string({ unit: 'grapheme' }))
  const property = fc.asyncProperty(anyText, async (value) => {
    const elements = select((await render(page(value))).html, 'body *')
    expect(elements).toEqual(['p', 'b'].map((tag) => ({ tag, text: value, title: value })))
  })
  await fc.assert(property, seeded)
})

test('no spelling of a script URL survives in a URL attribute', async () => {
  const { precompiled } = await compile(
    '(url) => <form action={url}><a href={url} /><i {...{ HREF: url }} /><button formAction={{ toString: () => url }} /></form>',
  )
  const page = evaluate(precompiled, {})
  const letters = [...'javascript:'].map((letter) =>
    fc.tuple(fc.constantFrom(letter, letter.toUpperCase()), fc.constantFrom('', '', '\t', '\n', '\r')),
  )
  const disguised = fc
    .tuple(fc.constantFrom('', ' ', '\x01', '\n '), ...letters)
    .map((parts) => `${parts.flat().join('')}alert(1)`)
  const property = fc.asyncProperty(disguised, async (url) => {
    expect(new URL(url).protocol).toBe('javascript:')
    const urls = select((await render(page(url))).html, 'body *').map(
      (found) => found.href ?? found.action ?? found.formaction,
    )
    expect(urls).toEqual(Array(4).fill('about:blank#blocked'))
  })
  await fc.assert(property, seeded)
})
