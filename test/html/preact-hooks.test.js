import { cpSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { select, texts } from '../support/html.js'
import { describeModes, Project, REPO, served } from '../support/project.js'

const APP = {
  'src/hooks.ts': `import { options } from 'preact'
    export const calls = []
    export function install() {
      for (const name of ['vnode', '__b', 'diffed', 'unmount']) {
        const earlier = options[name]
        options[name] = (node) => {
          if (name === 'vnode' && node.type === 'a') node.props.rel = 'hooked'
          if (node.props.id === 'watched') calls.push(name + ' ' + (node.type.name ?? node.type))
          earlier?.(node)
        }
      }
    }`,
  'src/islands/link.tsx': 'export default () => <p><a href="/">Island</a></p>',
  'src/pages/hooked.tsx': `import { calls, install } from '../hooks'
    import Island from '../islands/link'
    const early = <p><a href="/">Made before the hook</a></p>
    const Part = () => <p><a id="watched" href="/">Page</a></p>
    const Calls = async () => { await null; return <output>{calls.join(', ')}</output> }
    export default () => { install(); return <>{early}<Part id="watched" /><Island /><Calls /></> }`,
  'src/pages/boundary.tsx': `import { useErrorBoundary } from 'preact/hooks'
    function Guard({ children }) {
      const [error] = useErrorBoundary()
      return error ? <output>caught {error.message}</output> : children
    }
    const Now = () => { throw new Error('now') }
    const Later = async () => { await null; throw new Error('later') }
    export default () => <><Guard><p>lost</p><Now /></Guard><Guard><p>lost</p><Later /></Guard><Guard><p>kept</p></Guard></>`,
  'src/pages/mistakes.tsx': `import { Form } from 'jifty-ts'
    const actions = {}
    export default () => <>
      <p><button type="button" onClick={() => 1}>Dead</button></p>
      <Form action={actions.Misspelt} />
    </>`,
  'src/pages/react.tsx': "export default () => ({ $$typeof: Symbol.for('react.transitional.element') })",
}

describeModes('%s', (mode) => {
  const site = served(mode, APP)

  test('useErrorBoundary catches, at once or later', async () => {
    const html = await site.text('/boundary')
    expect([texts(html, 'output'), texts(html, 'main p')]).toEqual([['caught now', 'caught later'], ['kept']])
  })

  test('a dead handler and a missing action are pointed out once, and only in development', async () => {
    for (const path of ['/mistakes', '/mistakes', '/react']) await site.request(path)
    await expect.poll(() => site.output).toContain('npm install react@npm:@preact/compat')
    const expected = [
      /^src\/pages\/mistakes\.tsx:4: onClick on <button> does nothing/,
      /^src\/pages\/mistakes\.tsx:5: The action of this <Form> is undefined/,
    ]
    expect(site.output.match(/^src\/.*/gm) ?? []).toEqual(
      mode === 'dev' ? expected.map((it) => expect.stringMatching(it)) : [],
    )
  })

  test('hooks in Preact’s options see components and elements, precompiled or not', async () => {
    const html = await site.text('/hooked')
    expect(select(html, 'main a').map(({ rel }) => rel)).toEqual(Array(3).fill('hooked'))
    expect(texts(html, 'output')[0].split(', ').sort()).toEqual(
      ['__b', 'diffed', 'unmount', 'vnode'].flatMap((name) => [`${name} Part`, `${name} a`]),
    )
  })
})

test.each(['__r', '__s', '__m'])('a Preact that has renamed %s stops the start, and is named', async (field) => {
  const project = Project.create({ 'src/pages/index.tsx': 'export default () => null' })
  await project.build()
  // Copies, so that the framework finds this Preact and not the repository's.
  for (const name of ['jifty-ts', 'preact', 'express']) rmSync(project.path(`node_modules/${name}`))
  for (const name of ['lib', 'package.json'])
    cpSync(join(REPO, name), project.path(`node_modules/jifty-ts/${name}`), { recursive: true })
  const isPreacts = (name) => name.startsWith('preact')
  for (const name of readdirSync(join(REPO, 'node_modules'))) {
    const pair = [join(REPO, 'node_modules', name), project.path(`node_modules/${name}`)]
    if (isPreacts(name)) cpSync(...pair, { recursive: true })
    else symlinkSync(...pair)
  }
  for (const file of ['dist/preact.mjs', 'hooks/dist/hooks.mjs'].map((name) =>
    project.path(`node_modules/preact/${name}`),
  ))
    writeFileSync(file, readFileSync(file, 'utf8').replaceAll(field, '__renamed'))
  const copy = new Project(project.root, project.path('node_modules/jifty-ts/lib/cli/main.js'))
  await expect(copy.run('start')).rejects.toThrow(
    /cannot render with Preact 11\.\d+\.\d+, whose private fields differ.*npm install preact@~/,
  )
})
