import { testApp } from 'jifty-ts/testing'
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { accessibilityViolations, describeInBrowser, openTab } from '../support/browser.js'
import { texts } from '../support/html.js'
import { MODES, Project, REPO, scratchFolder } from '../support/project.js'

const PAGES = ['/', '/about', '/blog', '/blog/2', '/contact', '/contact/desk', '/login', '/signup', '/passwordreminder']
const SIGNED_IN_PAGES = [
  '/blog/new',
  '/blog/2',
  '/change_password',
  '/api_tokens',
  '/comments/moderate',
  '/logout',
  '/__jifty/admin',
]

test('jifty-ts/testing requests pages with no port', async () => {
  const app = await testApp()
  onTestFinished(() => app.close())
  expect(texts(await (await app.request('/blog/3')).text(), 'h1')).toEqual(['A layout is a class'])
  expect(texts(await (await app.request('/about')).text(), 'h1')).toEqual(['About'])
  const moved = await app.request('/posts')
  expect([moved.status, moved.headers.get('location')]).toEqual([301, '/blog'])
  expect(process.getActiveResourcesInfo()).not.toContain('TCPServerWrap')
})

describeInBrowser('the example site', () => {
  const sites = {}
  const folders = { dev: scratchFolder(), built: scratchFolder() }
  beforeAll(async () => {
    for (const mode of MODES)
      sites[mode] = await new Project(REPO).serve(mode, {
        JIFTY_VAR_DIR: folders[mode],
        JIFTY_SECRET: 's'.repeat(32),
      })
  })

  test.each(PAGES)('%s has the same body in dev and built', async (path) => {
    const [dev, built] = await Promise.all(
      MODES.map(async (mode) =>
        (await sites[mode].text(path)).split('<body>')[1].replace(/(J:ONCE" value=|"src":|"runtime":)"[^"]+"/g, ''),
      ),
    )
    expect(dev).toBe(built)
  })

  describe.each(MODES)('%s', (mode) => {
    test.each([true, false])(
      'a stranger comments, signs up, and then writes and edits a post, JavaScript %s',
      async (javaScriptEnabled) => {
        const site = sites[mode]
        const [page, watcher] = [await openTab(site, { javaScriptEnabled }), await openTab(site)]
        const [email, comment, title] = [
          `${javaScriptEnabled}@site.test`,
          `Comment ${javaScriptEnabled}`,
          `Post ${javaScriptEnabled}`,
        ]
        const fill = async (values) => {
          for (const [label, text] of Object.entries(values)) await page.getByLabel(label, { exact: true }).fill(text)
        }
        const press = (name) => page.getByRole('button', { name, exact: true }).click()
        const link = () => site.output.split(`the mail to ${email}`)[1]?.match(/\/let\/confirm_email\?token=[\w.-]+/)[0]

        await Promise.all([page.goto('/blog/1'), watcher.goto('/blog/1')])
        await fill({ 'Your comment': comment })
        await press('Preview')
        await page.getByRole('status').getByText(comment).waitFor()
        await press('Post comment')
        await page.getByRole('link', { name: 'Sign up' }).click()
        await fill({ Name: 'Ada', Email: email, Password: 'long enough' })
        await press('Sign up')
        await expect.poll(link).toBeDefined()
        await page.getByText('We have sent a mail').waitFor()
        await page.goto(link())
        await press('Confirm')

        await page.getByText('Your comment is posted.').waitFor()
        await page.getByRole('link', { name: 'Sign out' }).click()
        await press('Sign out')
        await page.getByRole('link', { name: 'Sign in' }).click()
        await fill({ Email: email, Password: 'long enough' })
        await press('Sign in')
        await page.getByRole('link', { name: 'Sign out' }).waitFor()
        await page.goto('/blog/1')
        for (const tab of [page, watcher]) await expect.poll(() => tab.getByText(comment).count()).toBe(1)

        await Promise.all([page.goto('/blog/new'), watcher.goto('/blog')])
        await fill({ Title: 'Untitled', Body: 'Some words.' })
        await press('Save')
        await page.getByRole('link', { name: 'Edit' }).waitFor()
        expect([(await site.request(new URL(page.url()).pathname)).status, await site.text('/feed/atom')]).toEqual([
          404,
          expect.not.stringContaining('Untitled'),
        ])
        await page.getByRole('link', { name: 'Edit' }).click()
        await fill({ Title: title })
        await page.getByLabel('Draft').uncheck()
        await press('Save')
        await page.getByRole('heading', { name: title }).waitFor()
        await watcher.getByRole('link', { name: title }).waitFor()
        expect([await site.text('/feed/rss'), page.problems, watcher.problems]).toEqual([
          expect.stringContaining(title),
          [],
          [],
        ])
      },
    )

    test.each([true, false])('a message goes through a second step, JavaScript %s', async (javaScriptEnabled) => {
      const page = await openTab(sites[mode], { javaScriptEnabled })
      await page.goto('/contact')
      for (const [label, text] of [
        ['Name', 'Ada'],
        ['Email', 'ada@example.test'],
        ['Message', 'A long enough message.'],
      ])
        await page.getByLabel(label).fill(text)
      await page.getByRole('button', { name: 'someone else' }).click()
      await page.getByLabel('Press').check()
      await page.getByRole('button', { name: 'Send the message' }).click()
      expect(await page.locator('.notice').textContent()).toBe('Thank you, Ada. Your message is with the Press desk.')
    })

    test.each([true, false])('a reader gets from the home page to a post, JavaScript %s', async (javaScriptEnabled) => {
      const page = await openTab(sites[mode], { javaScriptEnabled })
      await page.goto('/')
      await page.getByRole('link', { name: 'Blog' }).click()

      await page.getByLabel('Search posts').fill('layout')
      await page.keyboard.press('Enter')
      await page.waitForURL(/archive.q=layout/)
      await page.getByRole('link', { name: 'A layout is a class' }).click()
      await page.getByRole('navigation', { name: 'More posts' }).waitFor()
      expect([await page.title(), page.problems]).toEqual(['A layout is a class · Field Notes', []])
    })
  })

  test('a keyboard alone sends a message, with the focus always in sight', async () => {
    const page = await openTab(sites.built)
    const focused = () =>
      page.evaluate(() => {
        const { labels, textContent } = document.activeElement
        return [(labels?.[0]?.textContent ?? textContent).trim(), getComputedStyle(document.activeElement).outlineStyle]
      })
    const tabTo = async (wanted) => {
      for (let presses = 0; presses < 10; presses++) {
        await page.keyboard.press('Tab')
        const [name, outline] = await focused()
        expect([name, outline]).not.toEqual([name, 'none'])
        if (wanted.test(name)) return
      }
      throw new Error(`Tab does not reach ${wanted}`)
    }
    await page.goto('/contact')

    for (const [label, text] of [
      [/^Name/, 'Ada'],
      [/^Email/, 'ada@example.test'],
      [/^Message/, 'A long enough message.'],
    ]) {
      await tabTo(label)
      await page.keyboard.type(text)
    }
    await tabTo(/^Send/)
    await page.keyboard.press('Enter')
    expect(await page.locator('.notice').textContent()).toContain('Thank you, Ada.')
  })

  test.each([
    ['light', 1280],
    ['dark', 360],
  ])(
    'every page passes axe, fits the screen and logs no error: %s, %i px',
    async (colorScheme, width) => {
      const page = await openTab(sites.built, { colorScheme, viewport: { width, height: 800 } })
      const check = async (paths) => {
        for (const path of paths) {
          await page.goto(path)
          const pageWidth = await page.evaluate(() => document.documentElement.scrollWidth)
          expect([path, await accessibilityViolations(page), pageWidth]).toEqual([path, [], width])
        }
      }
      await check([...PAGES, '/resend_confirmation'])
      const email = `${colorScheme}@site.test`
      const { output } = await new Project(REPO).jifty(['user', email], { JIFTY_VAR_DIR: folders.built })
      await page.goto('/login')
      await page.getByLabel('Email').fill(email)
      await page.getByLabel('Password').fill(/Password: (\S+)/.exec(output)[1])
      await page.keyboard.press('Enter')
      await page.getByText('Sign out').waitFor()
      await check(SIGNED_IN_PAGES)
      expect(page.problems).toEqual([])
      await check(['/nowhere'])
    },
    120_000,
  )
})
