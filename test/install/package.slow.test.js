import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import { beforeAll, describe, expect, test } from 'vitest'
import { accessibilityViolations, describeInBrowser, openTab } from '../support/browser.js'
import { freePort } from '../support/daemons.js'
import { examplesIn, readDoc } from '../support/docs.js'
import { describeWith } from '../support/programs.js'
import { exec, launch, MODES, Project, REPO, scratchFolder, VITE_CONFIG } from '../support/project.js'
import { Visitor } from '../support/visitor.js'

const INSTALL_MS = 900_000
const NODE_24 = {
  path: process.versions.node.startsWith('24.') ? process.execPath : process.env.NODE_24,
  remedy: 'export NODE_24=/path/to/bin/node',
}
const PREBUILDS = scratchFolder()
const NPM = {
  NODE_EXTRA_CA_CERTS: process.env.NODE_EXTRA_CA_CERTS,
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  npm_config_better_sqlite3_local_prebuilds: PREBUILDS,
}

/** Where better-sqlite3's binary cannot be downloaded it takes minutes to compile, so installs get the checkout's. */
function offerSqliteBinary() {
  const folder = join(REPO, 'node_modules/better-sqlite3')
  if (!existsSync(folder)) return undefined
  const { version } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'))
  const name = `better-sqlite3-v${version}-node-v${process.versions.modules}-${process.platform}-${process.arch}.tar.gz`
  return run(folder, ['tar', 'czf', join(PREBUILDS, name), 'build/Release/better_sqlite3.node'])
}

async function run(cwd, [command, ...args]) {
  const { code, output } = await exec(command, args, cwd, NPM)
  if (code !== 0) throw new Error(`${command} ${args.join(' ')} failed:\n${output}`)
  return output
}

const installed = (root) => new Project(root, join(root, 'node_modules/.bin/jifty'))
const dependencyOf = (root) => JSON.parse(readFileSync(join(root, 'package.json'), 'utf8')).dependencies['jifty-ts']

/** A git repository of the working tree, so that installing from it cannot disturb the checkout. */
async function copyOfCheckout() {
  const copy = scratchFolder()
  const files = (await run(REPO, ['git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard'])).split('\0')
  for (const file of files.filter((name) => name && existsSync(join(REPO, name))))
    cpSync(join(REPO, file), join(copy, file))
  await run(copy, ['git', 'init'])
  await run(copy, ['git', 'add', '.'])
  await run(copy, ['git', '-c', 'user.name=test', '-c', 'user.email=test@example.test', 'commit', '-m', 'Copy'])
  return copy
}

const sources = {}
beforeAll(async () => {
  await offerSqliteBinary()
  const copy = await copyOfCheckout()
  symlinkSync(join(REPO, 'node_modules'), join(copy, 'node_modules'))
  await run(copy, ['npm', 'pack'])
  sources['a tarball'] = `file:${join(
    copy,
    readdirSync(copy).find((name) => name.endsWith('.tgz')),
  )}`
  sources['a git URL'] = `git+file://${copy}`
}, INSTALL_MS)

describe.each(['a tarball', 'a git URL'])('the least app, installed from %s', (source) => {
  const project = installed(scratchFolder())
  const { root } = project

  beforeAll(async () => {
    project.write({
      'package.json': '{ "name": "least", "type": "module" }',
      'vite.config.ts': VITE_CONFIG,
      'src/pages/index.tsx':
        "import { Title, type PageProps } from 'jifty-ts'\nexport default async ({ ctx }: PageProps) => <Title>At {ctx.path}</Title>",
    })
    await run(root, ['npm', 'install', sources[source]])
  }, INSTALL_MS)

  test('holds the framework and its manual, and nothing else', () => {
    expect(readdirSync(join(root, 'node_modules/jifty-ts')).filter((name) => name !== 'node_modules')).toEqual([
      'LICENSE',
      'README.md',
      'docs',
      'lib',
      'package.json',
    ])
  })

  test.each(MODES)('runs, %s', async (mode) => {
    const site = await project.serve(mode)
    expect(await site.text('/')).toContain('<h1 class="title">At /</h1>')
    await site.stop()
  })

  test('makes new apps that depend on the same source', async () => {
    const app = join(scratchFolder(), 'app')
    await run(root, [project.cli, 'new', app, '--no-install'])
    expect([dependencyOf(app), existsSync(join(app, 'node_modules'))]).toEqual([sources[source], false])
  })
})

describe('on Node 20 with no driver', () => {
  test.runIf(process.versions.node.startsWith('20.'))(
    'an app with a model is told what to install',
    async () => {
      const project = installed(scratchFolder())
      project.write({
        'package.json': '{ "type": "module" }',
        'src/models/a.ts': "import { model } from 'jifty-ts'; export const A = model('A', { access: {} })",
      })
      await run(project.root, ['npm', 'install', sources['a tarball']])
      expect(await project.jifty(['schema'])).toEqual({
        code: 1,
        output: expect.stringMatching(/^On Node 20.*npm install better-sqlite3@12\n$/),
      })
    },
    INSTALL_MS,
  )
})

describeWith(NODE_24)('on Node 24', () => {
  test(
    'a new app installs no driver, and the steps of its Dockerfile give a small site that runs',
    async () => {
      const dockerfile = readDoc('lib/templates/starter/Dockerfile')
      const [, version] = /^FROM node:(\d+)/.exec(dockerfile)
      expect(await run(REPO, [NODE_24.path, '--version'])).toMatch(`v${version}.`)
      const env = { ...NPM, PATH: `${dirname(NODE_24.path)}:${process.env.PATH}`, PORT: String(await freePort()) }
      const shell = async (cwd, line) =>
        expect(await exec('sh', ['-c', line], cwd, env), line).toMatchObject({ code: 0 })
      const context = join(scratchFolder(), 'app')
      await shell(
        REPO,
        `node lib/cli/main.js new ${context} --no-install && cd ${context} && npm install --package-lock-only`,
      )
      const ignored = readFileSync(join(context, '.dockerignore'), 'utf8').split('\n')

      // Each stage's disk is a folder. Users are not changed, and the server stays on loopback.
      const stages = {}
      const commands = {}
      let [disk, cwd] = []
      for (const [, instruction, rest] of dockerfile.matchAll(/^([A-Z]+) (.*)/gm)) {
        const onDisk = (text) => text.replace(/(?<=^| |=)\/(?=\w)/g, `${disk}/`)
        if (instruction === 'FROM') disk = stages[rest.split(' AS ')[1]] = scratchFolder()
        if (instruction === 'WORKDIR') {
          cwd = onDisk(rest)
          mkdirSync(cwd)
        }
        if (instruction === 'ENV')
          Object.assign(
            env,
            Object.fromEntries(
              onDisk(rest)
                .split(' ')
                .map((pair) => pair.split('=')),
            ),
            { HOST: '127.0.0.1' },
          )
        if (instruction === 'RUN') await shell(cwd, onDisk(rest).replace('chown node', 'chown $(id -u)'))
        if (instruction === 'COPY') {
          const [, stage, path] = /^(?:--from=(\w+) )?(\S+) \.$/.exec(rest)
          const filter = (file) => stage !== undefined || !ignored.includes(basename(file))
          cpSync(join(stages[stage] ?? context, path), cwd, { recursive: true, verbatimSymlinks: true, filter })
        }
        commands[instruction] = rest.replace(/^CMD /, '')
      }
      expect(existsSync(join(stages.build, 'src/node_modules/better-sqlite3'))).toBe(false)
      rmSync(stages.build, { recursive: true })
      const bytes = Number.parseInt(await run(cwd, ['du', '-sb', '.']), 10)
      expect(bytes).toBeLessThan(30e6)

      const site = await launch(['-c', commands.CMD], cwd, env, 'sh')
      await shell(cwd, commands.HEALTHCHECK)
      const visitor = new Visitor(site)
      expect((await visitor.submit('/', { text: 'In a container' })).text).toContain('In a container')
      expect([readdirSync(join(disk, 'data')), site.output.includes('Experimental'), await site.stop()]).toEqual([
        expect.arrayContaining(['app.db']),
        false,
        0,
      ])
    },
    INSTALL_MS,
  )
})

describe('jifty new', () => {
  test('from the registry asks for that version, and from a checkout packs a copy', async () => {
    const host = new Project(scratchFolder())
    host.write({ 'package.json': '{ "dependencies": { "jifty-ts": "latest" } }' })
    for (const name of ['lib', 'package.json'])
      cpSync(join(REPO, name), host.path(`node_modules/jifty-ts/${name}`), { recursive: true })
    symlinkSync(join(REPO, 'node_modules'), host.path('node_modules/jifty-ts/node_modules'))
    await run(host.root, ['node', 'node_modules/jifty-ts/lib/cli/main.js', 'new', 'a', '--no-install'])
    await host.jifty(['new', 'b', '--no-install'])
    const { version } = JSON.parse(readDoc('package.json'))
    expect(['a', 'b'].map((app) => dependencyOf(host.path(app)))).toEqual([
      `^${version}`,
      `file:vendor/jifty-ts-${version}.tgz`,
    ])
    expect(await run(host.path('b/vendor'), ['tar', 'tf', `jifty-ts-${version}.tgz`])).toContain(
      'package/lib/cli/main.js',
    )
  })

  test('leaves a folder that is in use alone', async () => {
    const host = new Project(scratchFolder())
    host.write({ 'taken/README.md': 'Mine' })
    expect(await host.jifty(['new', 'taken'])).toEqual({
      code: 1,
      output: expect.stringContaining('Choose another name'),
    })
    expect(readdirSync(host.path('taken'))).toEqual(['README.md'])
  })
})

describeInBrowser('a new app, made through npx in a folder with spaces and accents', () => {
  const project = installed(join(scratchFolder(), 'Mes éssais', 'le wiki'))
  const { root } = project
  const checks = async () => (await run(root, ['npm', 'run', 'check'])) + (await run(root, ['npm', 'test']))

  beforeAll(async () => {
    const home = join(root, '..')
    mkdirSync(home)
    const npx = ['npx', '--yes', '--package', sources['a tarball'], 'jifty', 'new', 'le wiki']
    await run(home, npx)
  }, INSTALL_MS)

  test('type-checks, and passes its tests', async () => {
    cpSync(join(REPO, 'test/types'), project.path('types'), { recursive: true })
    expect(await checks()).toMatch(/Tests\s+2 passed/)
  })

  test.each(MODES)('runs, %s', async (mode) => {
    const site = await project.serve(mode)
    const page = await openTab(site)
    await page.goto('/')
    await page.getByLabel('New note').fill(`Note ${mode}`)
    await page.keyboard.press('Enter')
    await page.getByRole('link', { name: `Note ${mode}` }).click()
    await page.getByRole('heading', { name: `Note ${mode}` }).waitFor()
    expect([await accessibilityViolations(page), page.problems]).toEqual([[], []])
    await page.close()
    await site.stop()
  })

  describe('turned into the tutorial’s wiki, with BOMs and CRLFs', () => {
    let site
    beforeAll(async () => {
      await run(root, ['sh', '-c', /^rm .*/m.exec(readDoc('docs/tutorial.md'))[0]])
      const kept = ['package.json', 'tsconfig.json', 'vite.config.ts'].map((path) => [
        path,
        readFileSync(project.path(path), 'utf8'),
      ])
      const files = [...examplesIn('docs/tutorial.md'), ...kept, ['.env', 'LOG_LEVEL=warn\nJIFTY_VAR_DIR=var/wiki\n']]
      project.write(Object.fromEntries(files.map(([path, text]) => [path, `\uFEFF${text.replaceAll('\n', '\r\n')}`])))
      site = await project.serve('built', { LOG_LEVEL: 'info' })
    })

    test('type-checks, and passes its test', async () => {
      expect(await checks()).toMatch(/Tests\s+1 passed/)
      expect(readdirSync(project.path('var/wiki'))).toContain('app.db')
    })

    test.each([true, false])(
      'a page is written, edited in place and made private, JavaScript %s',
      async (javaScriptEnabled) => {
        const [page, stranger] = [await openTab(site, { javaScriptEnabled }), await openTab(site)]
        const [email, title] = [`${javaScriptEnabled}@wiki.test`, `Page ${javaScriptEnabled}`]
        const send = async (values, button) => {
          for (const [label, text] of Object.entries(values)) await page.getByLabel(label, { exact: true }).fill(text)
          await page.getByRole('button', { name: button, exact: true }).click()
        }
        const follow = (tab, name) => tab.getByRole('link', { name, exact: true }).click()
        await Promise.all([page.goto('/new'), stranger.goto('/')])
        await follow(page, 'Sign up')
        await send({ Name: 'Ada', Email: email, Password: 'long enough' }, 'Sign up')
        await page.getByText('We have sent a mail').waitFor()
        const link = () => site.output.split(`the mail to ${email}`)[1]?.match(/\/let\/confirm_email\?token=[\w.-]+/)[0]
        await expect.poll(link).toBeDefined()
        await page.goto(link())
        await send({}, 'Confirm')

        await send({ Title: title, Body: 'First words' }, 'Create page')

        await follow(stranger, title)
        await stranger.getByText('First words').waitFor()
        await follow(page, 'Edit')
        await send({ Body: 'Second thoughts' }, 'Update page')
        await stranger.getByText('Second thoughts').waitFor()
        expect([await stranger.getByText('Edit').count(), page.problems, stranger.problems]).toEqual([0, [], []])

        await follow(page, 'Edit')
        await page.getByLabel('Private').check()
        await send({}, 'Update page')
        await stranger.getByText('Second thoughts').waitFor({ state: 'detached' })
        expect((await stranger.reload()).status()).toBe(404)
      },
    )
  })
})
