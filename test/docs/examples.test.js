import { existsSync, symlinkSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, test } from 'vitest'
import { DOCS, examplesIn, readDoc } from '../support/docs.js'
import { exec, Project, packageUsing, REPO } from '../support/project.js'

test('every example type-checks', async () => {
  // An example may import a file that another page shows. Each page's own files come first.
  const manual = DOCS.filter((doc) => doc !== 'docs/tutorial.md')
  const shared = Object.fromEntries(
    manual.flatMap(examplesIn).filter(([path]) => /^src\/(models|actions|jobs|mail)\//.test(path)),
  )
  const tsconfig = JSON.parse(readDoc('lib/templates/starter/tsconfig.json'))
  Object.assign(tsconfig.compilerOptions, JSON.parse(/^```json\n(.*?)^```/ms.exec(readDoc('docs/libraries.md'))[1]))
  const libraries = '@headlessui/react @radix-ui/react-dialog @preact/signals lucide-preact @tailwindcss/vite'.split(
    ' ',
  )
  const files = { 'tsconfig.json': JSON.stringify(tsconfig), 'package.json': packageUsing(...libraries) }
  for (const doc of manual) {
    for (const [path, code] of Object.entries(shared)) files[`${doc}/${path}`] = code
    for (const [index, [path, code]] of examplesIn(doc).entries())
      files[`${doc}/${path.replace(/(?=\.tsx?$)/, `-${index}`)}`] = files[`${doc}/${path}`] = code
  }
  const project = Project.create(files)
  for (const name of ['@types', 'vite', 'vitest'])
    symlinkSync(join(REPO, 'node_modules', name), project.path(`node_modules/${name}`))
  expect(await exec(join(REPO, 'node_modules/.bin/tsc'), [], project.root)).toEqual({ code: 0, output: '' })
})

test('every link leads to a file and a heading, and the README lists every page', () => {
  const anchorsOf = (file) =>
    [...readDoc(file).matchAll(/^#+ (.+)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    )
  const broken = DOCS.flatMap((doc) =>
    [
      ...readDoc(doc)
        .replace(/```.*?```|`.*?`/gs, '')
        .matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g),
    ].flatMap(([link, file, anchor]) => {
      const target = file ? join(dirname(doc), file) : doc
      return existsSync(join(REPO, target)) && (!anchor || anchorsOf(target).includes(anchor)) ? [] : `${doc} ${link}`
    }),
  )
  expect(broken).toEqual([])
  expect(DOCS.slice(1).filter((doc) => !readDoc('README.md').includes(`(${doc})`))).toEqual([])
})
