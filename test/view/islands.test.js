import { expect, test } from 'vitest'
import { accessibilityViolations, describeInBrowser, openTab, styleOf } from '../support/browser.js'
import { select, texts } from '../support/html.js'
import { describeModes, served } from '../support/project.js'

const island = (body, more = '') => `import { useEffect, useState } from 'preact/hooks'
  ${more}
  export default function Island(props) {
    const [count, setCount] = useState(0)
    const [live, setLive] = useState(false)
    useEffect(() => setLive(true), [])
    const button = <button type="button" data-live={live} onClick={() => setCount(count + 1)}>{props.name} {count}</button>
    return ${body}
  }`
const page = (imports, body) => `import { Form, Title } from 'jifty-ts'
  import { Note, notes } from '../actions/note'
  ${imports.map((name) => `import ${name} from '../islands/${name.toLowerCase()}'`).join('\n')}
  export default ({ ctx }) => <><Title>Islands</Title>${body}</>`

const APP = {
  'src/actions/note.ts': `import { action, field } from 'jifty-ts'
    export const notes = ['first']
    export const Note = action('Note', { fields: { text: field.text({ required: true }) }, authorize: () => true,
      run: ({ text }) => void notes.unshift(text) })`,
  'src/islands/word.tsx': island('button'),
  'src/islands/rows.tsx': island('<><tr><td>{button}</td></tr>{count > 0 && <tr><td>more</td></tr>}</>'),
  'src/islands/item.tsx': island('<li>{button}</li>'),
  'src/islands/late.tsx': island('live && <li>late</li>'),
  'src/islands/phrase.tsx': island('<>before {count} {button} after {props.total}</>'),
  'src/islands/dot.tsx': island('<circle data-live={live} r={live ? 5 : 1} strokeWidth={live ? 3 : 1} />'),
  'src/islands/panel.tsx': island(
    '<section>{button}{props.heading}<div>{count % 2 === (props.closed ? 1 : 0) ? props.children : "closed"}</div></section>',
  ),
  'src/islands/grid.tsx': island('<table><caption>{button}</caption><tbody>{props.children}</tbody></table>'),
  'src/islands/crowded.tsx': island('<table><tbody><tr />{props.children}</tbody></table>'),
  'src/islands/box.tsx': island(
    `<div id="box" contenteditable={false} style={{ width: 50 + count, aspectRatio: 2 }}>
      <a key={count} href={props.href}>link</a><p key={'p' + count} id="inner" contenteditable={false} />{button}
      <style>{'#box::after { content: "x" }'}</style></div>`,
  ),
  'src/islands/_slow.tsx': 'export default () => <b>slow</b>',
  'src/islands/lazy.tsx': island(
    '<Suspense fallback="waiting"><Slow />{button}</Suspense>',
    `import { lazy, Suspense } from 'preact/compat'
    const Slow = lazy(() => import('./_slow'))`,
  ),
  'src/pages/places.tsx': page(
    ['Word', 'Rows', 'Item', 'Late', 'Dot', 'Lazy'],
    `
    <p id="sentence">One <Word name="word" /> line.</p>
    <table id="explicit"><tbody><tr><td>top</td></tr><Rows name="row" /><tr><td>foot</td></tr></tbody></table>
    <table id="implied"><Rows name="bare" /></table>
    <ul id="list"><li>top</li><Item name="item" /><Late /></ul>
    <svg role="img" aria-label="dot"><Dot /></svg><Lazy name="lazy" />`,
  ),
  'src/pages/list.tsx': page(
    ['Item', 'Phrase'],
    `
    <ul>{notes.map((note) => <Item key={note} name={note} />)}</ul>
    <p id="phrase">Text <Phrase name="phrase" total={notes.length} /> and {notes.length}.</p><Form action={Note} />`,
  ),
  'src/pages/children.tsx': `${page(
    ['Panel', 'Word', 'Grid'],
    `
    <Panel name="open" heading={<h2>Has {notes.length}</h2>}><Latest /><Word name="nested" /><Form action={Note} /></Panel>
    <Panel name="shut" closed><p id="hidden">Hidden <Latest /></p><Word name="deep" /></Panel>
    <Grid name="grid">{notes.map((note) => <tr><td>{note}</td></tr>)}</Grid>`,
  )}
    async function Latest() { await new Promise((resolve) => setTimeout(resolve, 5)); return <i>{notes[0]}</i> }`,
  'src/pages/swap.tsx': page(
    ['Word', 'Phrase'],
    `<div id="swap">{notes.length % 2 ? <Word name="odd" /> : <Phrase name="even" />}</div><Form action={Note} />`,
  ),
  'src/islands/marked.tsx': `import { lazy, Suspense } from 'preact/compat'
    export default () => <>{Array.from({ length: 40 }, () => lazy(() => import('./_slow'))).map((Slow) => <Suspense><Slow /></Suspense>)}<hr /></>`,
  'src/pages/marked.tsx': page(['Marked'], '<Marked />'),
  'src/pages/crowded.tsx': page(['Crowded'], '<Crowded><tr /></Crowded>'),
  'src/pages/box.tsx': page(['Box'], `<Box name={ctx.get('name')} href="javascript:alert(1)" />`),
  'src/pages/reset.tsx': `import { notes } from '../actions/note'\nexport default () => void notes.splice(0, Infinity, 'first')`,
}

describeModes('%s', (mode) => {
  describeInBrowser('an island', () => {
    const site = served(mode, APP)
    async function open(path, options) {
      await site.request('/reset')
      const tab = await openTab(site, options)
      await tab.goto(path)
      return tab
    }
    const press = (tab, name) => tab.locator('[data-live=true]', { hasText: name }).click()
    const shows = (tab, selector) => expect.poll(() => tab.locator(selector).allTextContents())
    async function addNote(tab, text) {
      await tab.getByLabel('Text').fill(text)
      await tab.keyboard.press('Enter')
    }

    test.each([true, false])(
      'stands in a sentence, a table, a list and a drawing, JavaScript %s',
      async (javaScriptEnabled) => {
        const tab = await open('/places', { javaScriptEnabled })
        expect((await tab.locator('#sentence').boundingBox()).height).toBeLessThan(60)
        await shows(tab, '#explicit > tbody > tr').toEqual(['top', 'row 0', 'foot'])
        await shows(tab, 'b').toEqual(['slow'])
        if (!javaScriptEnabled) return
        for (const name of ['word', 'row', 'bare', 'item', 'lazy']) await press(tab, name)
        await shows(tab, 'tbody > tr').toEqual(['top', 'row 1', 'more', 'foot', 'bare 1', 'more'])
        await shows(tab, '#list > li').toEqual(['top', 'item 1', 'late'])
        await shows(tab, '#sentence, b + button').toEqual(['One word 1 line.', 'lazy 1'])
        await expect.poll(() => styleOf(tab, 'svg > circle', 'strokeWidth')).toBe('3px')
        expect([await accessibilityViolations(tab), tab.problems]).toEqual([[], []])
      },
    )

    test('keeps its state, its nodes and its record when the page around it changes', async () => {
      const tab = await open('/list')
      for (const name of ['first', 'phrase']) await press(tab, name)
      await addNote(tab, 'second')
      await shows(tab, '#content li').toEqual(['second 0', 'first 1'])
      for (const name of ['second', 'first', 'phrase']) await press(tab, name)
      await shows(tab, '#content li, #phrase').toEqual(['second 1', 'first 2', 'Text before 2 phrase 2 after 2 and 2.'])
      expect(tab.problems).toEqual([])
    })

    test('starts when it takes the place of another', async () => {
      const tab = await open('/swap')
      await press(tab, 'odd')
      await addNote(tab, 'second')
      await press(tab, 'even')
      await shows(tab, '#swap').toEqual(['before 1 even 1 after '])
      await addNote(tab, 'third')
      await press(tab, 'odd')
      await shows(tab, '#swap').toEqual(['odd 1'])
    })

    test.each([true, false])(
      'shows children from the server, whose forms work, JavaScript %s',
      async (javaScriptEnabled) => {
        const tab = await open('/children', { javaScriptEnabled })
        await shows(tab, 'h2, i, td').toEqual(['Has 1', 'first', 'first'])
        if (javaScriptEnabled) await press(tab, 'nested')
        await addNote(tab, '')
        await tab.locator('.error-summary').waitFor()
        await addNote(tab, '<second>')
        await shows(tab, 'h2, i, tbody > tr').toEqual(['Has 2', '<second>', '<second>', 'first'])
        await shows(tab, 'section div button[data-live]').toEqual([javaScriptEnabled ? 'nested 1' : 'nested 0'])
      },
    )

    test('hides and shows its children, which keep what was typed and stay up to date', async () => {
      const tab = await open('/children')
      await press(tab, 'nested')
      await tab.getByLabel('Text').fill('typed')
      await press(tab, 'open')
      await shows(tab, 'section > div').toEqual(['closed', 'closed'])
      await press(tab, 'open')
      await press(tab, 'nested')
      await tab.getByLabel('Text').press('Enter')
      await shows(tab, 'h2').toEqual(['Has 2'])
      await press(tab, 'shut')
      await press(tab, 'deep')
      await shows(tab, '#hidden, section div button[data-live]').toEqual(['nested 2', 'Hidden typed', 'deep 1'])
      expect(tab.problems).toEqual([])
    })

    test('reads its props in the browser as on the server, and no prop can leave its comment', async () => {
      const name = '--><img>--!><!--/jifty-island-->'
      const tab = await open(`/box?name=${encodeURIComponent(name)}`)
      const look = () =>
        tab.locator('#box').evaluate((box) => {
          const { width, aspectRatio } = getComputedStyle(box)
          return [
            width,
            aspectRatio,
            getComputedStyle(box, '::after').content,
            box.firstChild.href,
            inner.contentEditable,
          ]
        })
      expect(await look()).toEqual(['50px', '2 / 1', '"x"', 'about:blank#blocked', 'false'])
      await press(tab, name)
      await expect.poll(look).toEqual(['51px', '2 / 1', '"x"', 'about:blank#blocked', 'false'])
      expect(select(await site.text(`/box?name=${encodeURIComponent(name)}`), 'img')).toEqual([])
    })

    test('renders with many lazy parts in a row', async () => {
      expect(select(await site.text('/marked'), 'jifty-island b')).toHaveLength(40)
    })

    test('says so if its children would be thrown out of a table', async () => {
      const { status, text } = await site.request('/crowded')
      expect([status, texts(text, 'tr')]).toEqual([500, []])
      await expect
        .poll(() => site.output)
        .toContain('src/islands/crowded.tsx puts its children beside other content in a <tbody>')
    })
  })
})
