import { cpSync, mkdirSync, symlinkSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { beforeAll, describe, expect, test } from 'vitest'
import { describeInBrowser, openTab, styleOf } from '../support/browser.js'
import { readDoc } from '../support/docs.js'
import { select, texts } from '../support/html.js'
import { MODES, Project, packageUsing, REPO, served } from '../support/project.js'

const WIDGETS = `import { Disclosure, DisclosureButton, DisclosurePanel, Listbox, ListboxButton, ListboxOption, ListboxOptions } from '@headlessui/react'
  import { signal, useSignal } from '@preact/signals'
  import * as Dialog from '@radix-ui/react-dialog'
  import { Camera } from 'lucide-preact'
  import { isValidElement, useId } from 'react'
  import Markdown from 'react-markdown'
  export const shared = signal('shared')
  export default function Widgets({ children }) {
    const fruit = useSignal('apple')
    return <div id={useId()} data-valid={isValidElement(<b />)}>
      <Dialog.Root>
        <Dialog.Trigger asChild><button type="button" class="open">Open</button></Dialog.Trigger>
        <Dialog.Portal><Dialog.Content><Dialog.Title>Title</Dialog.Title><Dialog.Description>Text</Dialog.Description>{children}</Dialog.Content></Dialog.Portal>
      </Dialog.Root>
      <Disclosure defaultOpen><DisclosureButton>More</DisclosureButton><DisclosurePanel class="panel">Panel</DisclosurePanel></Disclosure>
      <Listbox value={fruit.value} onChange={(value) => (fruit.value = value)}>
        <ListboxButton>Fruit</ListboxButton>
        <ListboxOptions><ListboxOption value="apple">Apple</ListboxOption><ListboxOption value="pear">Pear</ListboxOption></ListboxOptions>
      </Listbox>
      <output title={fruit}>{fruit} {shared.value}</output>
      <Camera size={32} strokeWidth={3} />
      <Markdown>{'Some *stress*'}</Markdown>
      <span class="p-[7px] text-brand">Styled</span>
    </div>
  }`

const APP = {
  'package.json': packageUsing(
    ...'react react-dom react-markdown @headlessui/react @preact/signals @radix-ui/react-dialog lucide-preact'.split(
      ' ',
    ),
    ...['tailwindcss', '@tailwindcss/vite'],
  ),
  'vite.config.ts': `import tailwindcss from '@tailwindcss/vite'
    import { jifty } from 'jifty-ts/vite'
    export default { plugins: [tailwindcss(), jifty()] }`,
  'jifty.config.ts':
    "import { passwords } from 'jifty-ts/plugins/passwords'\nexport default { plugins: [passwords()] }",
  'tsconfig.json': `{ "compilerOptions": ${/^```json\n(.*?)^```/ms.exec(readDoc('docs/libraries.md'))[1]} }`,
  'src/layouts/site.css': '@import "tailwindcss" source("..");\n@theme { --color-brand: rgb(1, 2, 3); }',
  'src/layouts/default.tsx':
    "import { Layout } from 'jifty-ts'\nimport './site.css'\nexport default class extends Layout {}",
  'src/components/widgets.tsx': WIDGETS,
  'src/islands/widgets.tsx': "export { default } from '../components/widgets'",
  'src/pages/page.tsx': "import Widgets from '../components/widgets'\nexport default () => <Widgets />",
  'src/pages/island.tsx': `import Widgets from '../islands/widgets'
    export default ({ ctx }) => <Widgets><label>From {ctx.path} <input /></label></Widgets>`,
  'src/pages/button.tsx': 'export default () => <button type="button" class="p-[3px]">Mine</button>',
}

describe.each(MODES)('%s', (mode) => {
  describeInBrowser('Radix, Headless UI, react-markdown, signals, Lucide and Tailwind', () => {
    const site = served(mode, APP)
    // The first request loads some two thousand modules.
    beforeAll(() => site.text('/page'))

    test.each(['/page', '/island'])('render on the server at %s', async (path) => {
      const tab = await openTab(site, { javaScriptEnabled: false })
      await tab.goto(path)
      expect(
        await tab
          .locator('[data-valid=true] > .open[aria-haspopup=dialog], .panel, output[title=apple], em')
          .allTextContents(),
      ).toEqual(['Open', 'Panel', 'apple shared', 'stress'])
      const styles = [
        ['svg path', 'strokeWidth'],
        ['svg', 'width'],
        ['.text-brand', 'color'],
        ['.text-brand', 'padding'],
      ]
      expect(await Promise.all(styles.map((pair) => styleOf(tab, ...pair)))).toEqual([
        '3px',
        '32px',
        'rgb(1, 2, 3)',
        '7px',
      ])
    })

    test('come alive in an island', async () => {
      const tab = await openTab(site)
      await tab.goto('/island')
      await tab.locator('[data-hydrated]').getByText('More').click()
      await tab.getByText('Fruit').click()
      await tab.getByText('Pear').click()
      await expect.poll(() => tab.locator('.panel, output[title=pear]').allTextContents()).toEqual(['pear shared'])
      await tab.getByText('Open').click()
      await tab.getByRole('dialog').getByLabel('From /island').fill('typed')
      await tab.keyboard.press('Escape')
      await tab.getByRole('dialog').waitFor({ state: 'detached' })
      await tab.getByText('Open').click()
      expect([await tab.getByLabel('From /island').inputValue(), tab.problems]).toEqual(['typed', []])
    })

    test('leave the stock forms as they were, and a utility outranks them', async () => {
      const tab = await openTab(site)
      await tab.goto('/login')
      const styles = [
        ['.field input', 'borderTopWidth'],
        ['form button', 'backgroundColor'],
      ]
      expect(await Promise.all(styles.map((pair) => styleOf(tab, ...pair)))).toEqual(['1px', 'rgb(11, 107, 99)'])
      await tab.goto('/button')
      expect(await styleOf(tab, 'main button', 'padding')).toBe('3px')
      if (mode === 'built') return
      site.project.write({ 'src/pages/button.tsx': APP['src/pages/button.tsx'].replace('3px', '9px') })
      await expect.poll(() => styleOf(tab, 'main button', 'padding').catch(String)).toBe('9px')
    })
  })

  test('an alias in the Vite config can stand in for React, though React is installed', async () => {
    const project = Project.create({
      'package.json': '{ "type": "module", "dependencies": { "react-markdown": "*" } }',
      'vite.config.ts':
        "import { jifty } from 'jifty-ts/vite'\nexport default { plugins: [jifty()], resolve: { alias: { react: 'preact/compat' } } }",
      'node_modules/react/package.json': '{ "exports": { ".": "./index.js", "./jsx-runtime": "./index.js" } }',
      'node_modules/react/index.js': "throw new Error('React itself was loaded')",
      'src/pages/index.tsx':
        "import Markdown from 'react-markdown'\nexport default () => <Markdown>{'Some *stress*'}</Markdown>",
    })
    // A copy, as Node would look for React beside the target of a link.
    cpSync(join(REPO, 'node_modules/react-markdown'), project.path('node_modules/react-markdown'), { recursive: true })
    mkdirSync(project.path('node_modules/@types'))
    for (const name of Object.keys(
      createRequire(import.meta.url)('../../node_modules/react-markdown/package.json').dependencies,
    ))
      symlinkSync(join(REPO, 'node_modules', name), project.path(`node_modules/${name}`))
    const site = await project.serve(mode)
    expect(texts(await site.text('/'), 'em')).toEqual(['stress'])
    await site.stop()
  })
})

test('a signal that pages and islands read keeps nothing of them', async () => {
  const reader =
    "import { shared } from '../shared'\nexport default function Reader() { return <p title={shared}>{shared.value} {shared}</p> }"
  const site = await Project.create({
    'package.json': packageUsing('@preact/signals'),
    'src/shared.ts': `import { signal } from '@preact/signals'
      export const watching = { count: 0 }
      export const shared = signal('a', { watched: () => watching.count++, unwatched: () => watching.count-- })`,
    'src/islands/reader.tsx': reader,
    'src/components/reader.tsx': reader,
    'src/pages/index.tsx': `import Island from '../islands/reader'
      import Reader from '../components/reader'
      import { shared } from '../shared'
      function Fails() { throw new Error(shared.value) }
      export default async ({ ctx }) => { const before = shared.value; await null; return <>{before}<Reader /><Island />{ctx.get('fail') && <Fails />}</> }`,
    'src/pages/watching.txt.tsx': "import { watching } from '../shared'\nexport default () => watching.count",
  }).serve('built')
  expect(select(await site.text('/'), 'p')).toEqual(Array(2).fill({ tag: 'p', title: 'a', text: 'a a' }))
  expect([(await site.request('/?fail=1')).status, await site.text('/watching.txt')]).toEqual([500, '0'])
  await site.stop()
})
