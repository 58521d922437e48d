import { join } from 'node:path'
import fc from 'fast-check'
import * as preact from 'preact'
import * as hooks from 'preact/hooks'
import { expect, test } from 'vitest'
import { InPlace } from '../../lib/html/instructions.js'
import { render } from '../../lib/html/render.js'
import { renderIsland } from '../../lib/html/render-island.js'
import { raw } from '../../lib/index.js'
import { describeInBrowser, openTab } from '../support/browser.js'
import { fuzz, madeOf } from '../support/fuzz.js'
import { REPO } from '../support/project.js'
import { compile, evaluate } from '../support/tsx.js'
import { anyTsx } from './any-tsx.js'

const { h } = preact

/** Runs on both sides. */
function makeComponents({ createContext, cloneElement, toChildArray, h }, { useContext, useMemo, useState }) {
  const Theme = createContext('none')
  return {
    Pass: ({ children }) => children,
    Provide: ({ children }) => h(Theme.Provider, { value: '<dark>' }, children),
    Consume: ({ children }) => [useContext(Theme), useMemo(() => 1, []), useState('s')[0], children],
    Inspect: ({ children }) =>
      toChildArray(children).map((child) =>
        typeof child.type === 'string' ? cloneElement(child, { 'data-was': `${child.type} ${child.key}` }) : child,
      ),
  }
}
const components = makeComponents(preact, hooks)

/** The same components, each resolving after its own number of ticks. */
function delayed(ticks) {
  const wrap = (component) => async (props) => {
    const rendered = component(props)
    for (let left = ticks.next().value; left > 0; left--) await null
    return rendered
  }
  return Object.fromEntries(Object.entries(components).map(([name, component]) => [name, wrap(component)]))
}

/** Runs in the browser. A control's state is compared, as markup has only attributes to say it with. */
function describeDom(node) {
  if (node instanceof Text) return node.data
  const states = {
    input: ['value', 'checked'],
    textarea: ['value'],
    output: ['value'],
    option: ['selected', 'value'],
    video: ['muted'],
  }
  const state = (node instanceof HTMLElement && states[node.localName]) || []
  const attributes = [...node.attributes]
    .filter(({ name }) => name !== 'style' && !state.includes(name))
    .map(({ name, value }) => `${name}=${value}`)
  const style = [...node.style].map((name) => `${name}:${node.style.getPropertyValue(name)}`)
  const holder = node instanceof HTMLTemplateElement ? node.content : node
  holder.normalize()
  const children = node instanceof HTMLTextAreaElement ? [] : [...holder.childNodes].map(describeDom)
  const isMuted = (name) => name === 'muted' && node.defaultMuted
  const tag = `${node.namespaceURI.split('/').pop()}:${node.localName}`
  return [
    [tag, ...attributes.sort(), ...style.sort(), ...state.map((name) => isMuted(name) || node[name])].join(' '),
    ...children,
  ]
}

async function openLaboratory() {
  const page = await openTab({ origin: 'http://localhost' })
  const imports = {
    preact: '/dist/preact.mjs',
    hooks: '/hooks/dist/hooks.mjs',
    runtime: '/jsx-runtime/dist/jsxRuntime.mjs',
  }
  await page.route('**/*.mjs', (route) =>
    route.fulfill({ path: join(REPO, 'node_modules/preact', new URL(route.request().url()).pathname) }),
  )
  await page.route('/', (route) =>
    route.fulfill({
      contentType: 'text/html',
      body: `<!doctype html><script type="importmap">${JSON.stringify({ imports })}</script><script type="module">
        import * as preact from 'preact'; import * as hooks from 'hooks'; import * as runtime from 'runtime'
        ${describeDom}
        const scope = { runtime, id: (value) => value, ...(${makeComponents})(preact, hooks) }
        // These documents run no script and load nothing.
        window.parse = (html) => new DOMParser().parseFromString('<!doctype html><body>' + html, 'text/html').body
        window.parsed = (html) => describeDom(parse(html))
        window.built = (code) => {
          const body = parse('')
          preact.render(new Function(...Object.keys(scope), code)(...Object.values(scope)), body)
          return describeDom(body)
        }</script>`,
    }),
  )
  await page.goto('/')
  return page
}

const asPage = async (node) => (await render(node)).html
const asIsland = (node) => asPage(new InPlace(async (place) => raw(await renderIsland(node, place, ''))))
const RENDERERS = [
  ['a page', asPage],
  ['an island', asIsland],
]

describeInBrowser('the DOM parsed from our HTML', () => {
  const compare = async (page, code, html) => {
    const [ours, preacts] = await page.evaluate(([code, html]) => [parsed(html), built(code)], [code, html])
    expect(ours, html).toEqual(preacts)
  }

  test('is the one that Preact builds, for a page: plain or precompiled, sync or async', async () => {
    const page = await openLaboratory()
    let templated = 0
    await fuzz(400, anyTsx(), fc.infiniteStream(fc.nat(5)), async (source, ticks) => {
      const { plain, precompiled } = await compile(source)
      if (precompiled !== plain) templated++
      const html = await asPage(evaluate(plain, components))
      await compare(page, plain, html)
      expect(await asPage(evaluate(precompiled, components))).toBe(html)
      expect(await asPage(evaluate(precompiled, delayed(ticks)))).toBe(html)
    })
    expect(templated).toBeGreaterThan(200)
  })

  test('is the one that Preact builds, for an island', async () => {
    const page = await openLaboratory()
    await fuzz(300, anyTsx(), async (source) => {
      const { plain, precompiled } = await compile(source)
      const tree = evaluate(precompiled, components)
      const html = await asIsland(tree)
      await compare(page, plain, html)
      expect(await asIsland(tree)).toBe(html)
    })
  })

  test.each(RENDERERS)(
    'gives every CSS property its number, as Preact does or else in pixels, in %s',
    async (_, write) => {
      const page = await openLaboratory()
      const keys = await page.evaluate(() => {
        const found = []
        for (const key in document.body.style) if (document.body.style[key] === '' && key !== 'cssText') found.push(key)
        return found
      })
      expect(keys.length).toBeGreaterThan(500)
      const cases = keys.flatMap((key) => [0, 0.5, 2].map((number) => [key, number]))
      const html = await write(
        h(
          'div',
          null,
          cases.map(([key, number]) => h('i', { style: { [key]: number } })),
        ),
      )
      const wrong = await page.evaluate(
        ([cases, html]) => {
          const ours = [...parse(html).querySelectorAll('i')]
          const set = (key, value) => Object.assign(document.createElement('i').style, { [key]: value }).cssText
          const takesNumbers = (key) => set(key, 2) || set(key, 0.5)
          // In these a number is a length in pixels.
          const isLength = (key) => /^(?:[cr]?[xy]|r|baselineShift|webkitPerspective)$/.test(key)
          return cases.filter(([key, number], index) => {
            const wanted = set(key, takesNumbers(key) && !isLength(key) ? number : `${number}px`)
            return wanted !== '' && ours[index].style.cssText !== wanted
          })
        },
        [cases, html],
      )
      expect(wrong).toEqual([])
    },
  )

  test.each(RENDERERS)('keeps the value of a style to its own property, in %s', async (_, write) => {
    const page = await openLaboratory()
    const value = madeOf([...';"\'()[]{}\\ \na', 'url(', 'u\\72l(', '/*', '*/', ';display:none;'])
    await fuzz(300, value, value, async (first, second) => {
      const html = await write(h('i', { style: { '--a': first, '--b': second, top: 1 } }))
      const names = await page.evaluate((html) => [...parse(html).firstChild.style], html)
      expect(
        names.filter((name) => !['--a', '--b'].includes(name)),
        html,
      ).toEqual(['top'])
    })
  })

  test.each(RENDERERS)('lets no text end a script or a style, whose strings mean the same, in %s', async (_, write) => {
    const page = await openLaboratory()
    const hostile = madeOf([
      '</script>',
      '</STYLE ',
      '</noscript>',
      '<!--',
      '<script>',
      '<img>',
      '<',
      '/',
      'script>',
      '\\',
      '"',
      '&amp;',
    ])
    const places = [
      [],
      ['noscript'],
      ['svg'],
      ['svg', 'foreignObject'],
      ['math', 'mi'],
      ['math', 'mi', 'mglyph'],
      ['select'],
      ['textarea'],
    ]
    await fuzz(200, hostile, fc.nat(20), fc.constantFrom(...places), async (text, cut, around) => {
      const string = JSON.stringify(text)
      const halves = [string.slice(0, cut), string.slice(cut)]
      const inside = [h('script', { type: 'application/ld+json' }, halves), h('style', null, 'a{content:', halves, '}')]
      const html = await write(
        h(
          'div',
          null,
          around.reduceRight((child, tag) => h(tag, null, child), inside),
          h('hr'),
        ),
      )
      const found = await page.evaluate((html) => {
        // Parsed with scripting on, where the content of a <noscript> is text.
        document.body.innerHTML = html
        const { script, style } = Object.fromEntries(
          [...parse(html).querySelectorAll('*')].map((it) => [it.localName, it]),
        )
        const sheet = new CSSStyleSheet()
        sheet.replaceSync(style?.textContent ?? '')
        const read = [script?.textContent, sheet.cssRules[0]?.style.content]
        return { strays: document.querySelectorAll('img').length, ends: document.querySelectorAll('hr').length, read }
      }, html)
      expect(found, html).toMatchObject({ strays: 0, ends: 1 })
      // Some browsers read these two as markup inside a <select>, so there the text stays escaped.
      if (!['select', 'textarea'].includes(around[0]))
        expect(
          found.read.map((it) => JSON.parse(it)),
          html,
        ).toEqual([text, text])
    })
  })

  test.each(RENDERERS)(
    'keeps what has always worked in markup, though Preact reads it otherwise, in %s',
    async (_, write) => {
      const { precompiled } =
        await compile(`<p title={false} contenteditable={false} spellCheck={false} draggable="false" translate="no">
      <input required="" /><a download /><svg strokeWidth={2} /><select multiple value={[1, 2]}><option>1</option><option>2</option></select></p>`)
      expect(await write(evaluate(precompiled))).toBe(
        '<p contenteditable="false" spellcheck="false" draggable="false" translate="no"><input required/><a download></a>' +
          '<svg stroke-width="2"></svg><select multiple><option selected>1</option><option selected>2</option></select></p>',
      )
    },
  )

  test.each(RENDERERS)('holds no spelling of a script URL, in %s', async (_, write) => {
    const { precompiled } = await compile(
      '(url) => <form action={url}><a href={url} /><i {...{ HREF: url }} /><button formAction={{ toString: () => url }} /><svg><a xlinkHref={url} /></svg></form>',
    )
    const letters = [...'javascript:'].map((letter) =>
      fc.tuple(fc.constantFrom(letter, letter.toUpperCase()), fc.constantFrom('', '', '\t', '\n', '\r')),
    )
    const disguised = fc
      .tuple(fc.constantFrom('', ' ', '\x01', '\n '), ...letters)
      .map((parts) => `${parts.flat().join('')}alert(1)`)
    await fuzz(300, disguised, async (url) => {
      expect(new URL(url).protocol).toBe('javascript:')
      expect((await write(evaluate(precompiled)(url))).match(/(?<==").*?(?=")/gs)).toEqual(
        Array(5).fill('about:blank#blocked'),
      )
    })
  })
})
