import { cpSync, existsSync, readdirSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, describe, expect, test } from 'vitest'
import { exec, MODES, Project, REPO, scratchFolder, VITE_CONFIG } from './support/project.js'

const INSTALL_MS = 600_000

async function run(cwd, command, ...args) {
  const { code, output } = await exec(command, args, cwd)
  if (code !== 0) throw new Error(`${command} ${args.join(' ')} failed:\n${output}`)
  return output
}

/** A git repository of the working tree, so that installing from it cannot disturb the checkout. */
async function copyOfCheckout() {
  const copy = scratchFolder()
  const files = (await run(REPO, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard')).split('\0')
  for (const file of files.filter((name) => name && existsSync(join(REPO, name))))
    cpSync(join(REPO, file), join(copy, file))
  await run(copy, 'git', 'init')
  await run(copy, 'git', 'add', '.')
  await run(copy, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.test', 'commit', '-m', 'Copy')
  return copy
}

const SOURCES = {
  async 'npm pack'(copy) {
    symlinkSync(join(REPO, 'node_modules'), join(copy, 'node_modules'))
    await run(copy, 'npm', 'pack')
    return join(
      copy,
      readdirSync(copy).find((name) => name.endsWith('.tgz')),
    )
  },
  'a git URL': (copy) => `git+file://${copy}`,
}

describe.each(Object.keys(SOURCES))('the least app, installed from %s', (source) => {
  const root = scratchFolder()
  const project = new Project(root, join(root, 'node_modules/.bin/jifty'))

  beforeAll(async () => {
    project.write({
      'package.json': '{ "name": "least", "type": "module" }',
      'vite.config.ts': VITE_CONFIG,
      'src/pages/index.tsx':
        "import { Title, type PageProps } from 'jifty-ts'\nexport default async ({ ctx }: PageProps) => <Title>At {ctx.path}</Title>",
    })
    await run(root, 'npm', 'install', '--prefer-offline', await SOURCES[source](await copyOfCheckout()))
  }, INSTALL_MS)

  test('holds the framework and nothing else', () => {
    expect(readdirSync(join(root, 'node_modules/jifty-ts')).filter((name) => name !== 'node_modules')).toEqual([
      'LICENSE',
      'README.md',
      'lib',
      'package.json',
    ])
  })

  test.each(MODES)('runs, %s', async (mode) => {
    const site = await project.serve(mode)
    expect(await site.text('/')).toContain('<h1 class="title">At /</h1>')
    await site.stop()
  })

  test('has types', async () => {
    cpSync(join(REPO, 'test/types'), join(root, 'src/types'), { recursive: true })
    const options = {
      strict: true,
      noEmit: true,
      skipLibCheck: true,
      module: 'preserve',
      target: 'es2023',
      jsx: 'react-jsx',
      jsxImportSource: 'preact',
    }
    project.write({ 'tsconfig.json': JSON.stringify({ compilerOptions: options }) })
    expect(await exec(join(REPO, 'node_modules/.bin/tsc'), [], root)).toEqual({ code: 0, output: '' })
  })
})
