import { beforeEach, describe, expect, test } from 'vitest'
import { describeInBrowser, holdReplies, openTab, styleOf } from '../support/browser.js'
import { describeModes, served } from '../support/project.js'
import { REGIONS_APP } from '../support/regions-app.js'

describeModes('%s', (mode) => {
  describeInBrowser('regions', () => {
    const site = served(mode, REGIONS_APP)
    beforeEach(() => site.text('/trail'))
    async function open(path, options) {
      const page = await openTab(site, options)
      page.loads = 0
      page.on('load', () => page.loads++)
      await page.goto(path)
      return page
    }
    const click = (page, name) => page.getByText(name, { exact: true }).click()
    const shows = (page, selector) => expect.poll(() => page.locator(selector).allTextContents())

    describe.each([true, false])('JavaScript %s', (javaScriptEnabled) => {
      test('links change state, and reload, Back and a shared link show the same', async () => {
        const page = await open('/list', { javaScriptEnabled })
        for (const [link, expected] of [
          ['b to 2', ['a 1', 'b 2', 'in 1']],
          ['in to 3', ['a 1', 'b 2', 'in 3']],
        ]) {
          await click(page, link)
          await shows(page, '.page').toEqual(expected)
        }
        await click(page, 'Outer 0')
        await page.getByText('Outer 1').waitFor()
        expect([page.loads, await page.title(), page.problems]).toEqual([javaScriptEnabled ? 1 : 4, 'Inbox', []])
        await shows(await open(page.url(), { javaScriptEnabled }), '.page').toEqual(['a 1', 'b 2', 'in 3'])
        await click(page, 'Leave')
        await page.getByText('home').waitFor()
        await page.goBack()
        await shows(page, 'h1').toEqual(['Inbox'])
        await page.goBack()
        await page.goBack()
        await shows(page, '.page').toEqual(['a 1', 'b 2', 'in 1'])
      })

      test('a search form sets state, and starts from the first page', async () => {
        const page = await open('/list?pager_b.page=2&pager_a.page=1&other=kept', { javaScriptEnabled })
        await page.getByLabel('Search b').pressSequentially('a&b')
        if (!javaScriptEnabled) await page.keyboard.press('Enter')
        await shows(page, '.page').toEqual(['a 1', 'b 1 a&b', 'in 1'])
        expect(new URL(page.url()).search).toBe('?pager_a.page=1&other=kept&pager_b.q=a%26b')
        // However many letters follow, the search is one step in the history.
        if (javaScriptEnabled) {
          await page.keyboard.type('c')
          await shows(page, '.page').toEqual(['a 1', 'b 1 a&bc', 'in 1'])
        }
        await page.goBack()
        await shows(page, '.page').toEqual(['a 1', 'b 2', 'in 1'])
      })

      test('a table row is swapped for its form and back, or removed', async () => {
        const page = await open('/table', { javaScriptEnabled })
        await click(page, 'Edit 2')
        await page.locator('tbody > tr > td.editing').waitFor()
        expect(await styleOf(page, '.editing', 'color')).toBe('rgb(1, 2, 3)')
        await page.reload()
        await click(page, 'Save')
        await page.getByText('Word: Fill in this field.').waitFor()
        await page.getByLabel('Word').fill('saved')
        await click(page, 'Save')
        await page.getByText('Row 2: saved').waitFor()
        await shows(page, '.notice').toEqual(['Other <done>'])
        expect(new URL(page.url()).search).toBe('')
        page.once('dialog', (dialog) => dialog.accept())
        await click(page, 'Hide 1')
        await shows(page, 'tr td:first-child').toEqual(['Row 2: saved'])
      })

      test('a lazy region shows its placeholder, then itself', async () => {
        expect(await site.text('/lazy')).not.toContain('z 1')
        const page = await open('/lazy', { javaScriptEnabled })
        if (!javaScriptEnabled) await page.locator('noscript a').click()
        await shows(page, '#region-pager_z p').toEqual(['z 1'])
      })
    })

    test('typing, focus, caret, scroll and an unfocused draft survive an update', async () => {
      const page = await open('/list')
      const held = await holdReplies(page, 'update')
      await page.getByLabel('Draft b').fill('draft')
      await page.locator('#scroll-b').evaluate((box) => box.scrollTo(0, 50))
      await page.getByLabel('Search b').pressSequentially('cat')
      await held.arrived(0)
      await page.keyboard.type('fish')
      await page.keyboard.press('ArrowLeft')
      await held.release(0)
      await held.release(1)
      await shows(page, '#region-pager_b .page').toEqual(['b 1 catfish'])
      const state = () => [
        document.activeElement.value,
        document.activeElement.selectionStart,
        Jifty.$('draft-b').value,
        Jifty.$('scroll-b').scrollTop,
      ]
      expect(await page.evaluate(state)).toEqual(['catfish', 6, 'draft', 50])
    })

    test('a field that is being composed in is left untouched', async () => {
      const page = await open('/list')
      await page.getByLabel('Draft b').focus()
      const browser = await page.context().newCDPSession(page)
      await page.evaluate(() => Object.assign(window, { field: document.activeElement }))
      await browser.send('Input.imeSetComposition', { text: 'にほ', selectionStart: 2, selectionEnd: 2 })
      await page.evaluate(() => Jifty.update({ fragments: [{ region: 'pager_b', args: { page: 2 } }] }))
      await browser.send('Input.insertText', { text: '日本' })
      expect(await page.evaluate(() => [window.field === document.activeElement, window.field.value])).toEqual([
        true,
        '日本',
      ])
    })

    test('the latest request wins, whatever order the replies come in', async () => {
      const page = await open('/list')
      const held = await holdReplies(page, 'update')
      for (const [index, number] of [2, 3, 4].entries()) {
        await click(page, `b to ${number}`)
        await held.arrived(index)
      }
      for (const index of [2, 1, 0]) await held.release(index)
      await page.evaluate(() => fetch('/me'))
      await shows(page, '#region-pager_b .page').toEqual(['b 4'])
    })

    test('a slow reply for an outer region does not undo a newer one inside it', async () => {
      const page = await open('/list')
      const held = await holdReplies(page, 'update')
      await click(page, 'Outer 0')
      await held.arrived(0)
      await click(page, 'in to 2')
      await held.release(1)
      await page.getByText('in 2', { exact: true }).waitFor()
      await held.release(0)
      await page.getByText('Outer 1').waitFor()
      await shows(page, '#region-outer .page').toEqual(['in 2'])
      expect(page.url()).toContain('outer-pager_in.page=2')
    })

    test('an expired session takes the window to login, and then back to the page', async () => {
      const page = await open('/private')
      const logIn = async () => {
        await page.getByLabel('Name').fill('ada')
        await page.keyboard.press('Enter')
      }
      await logIn()
      await page.getByText('SECRET 1').waitFor()
      await page.context().clearCookies()
      await click(page, 'SECRET to 2')
      await logIn()
      await page.waitForURL('/private?pager_SECRET.page=2')
      await shows(page, '.page').toEqual(['SECRET 2'])
    })

    test('a form in a region refreshes it and is cleared; someone else’s update leaves a draft alone', async () => {
      const page = await open('/table')
      await page.getByLabel('Text').fill('draft')
      await page.getByLabel('Text').blur()
      await page.evaluate(() => Jifty.update({ fragments: [{ region: 'notes' }, { region: 'row_1' }] }))
      expect([
        await page.getByLabel('Text').inputValue(),
        await page.locator('tbody > tr#region-row_1 > td').count(),
      ]).toEqual(['draft', 2])
      await click(page, 'Add')
      await shows(page, '#count').toEqual(['1 notes'])
      expect([await page.getByLabel('Text').inputValue(), page.loads]).toEqual(['', 1])
    })

    test('Jifty.update runs actions, then renders fragments with their results, in one request', async () => {
      const page = await open('/table')
      const requests = []
      page.on('request', (request) => requests.push(request.method()))
      const results = await page.evaluate(() =>
        Jifty.update({
          actions: { note: 1 },
          action_arguments: { note: { text: 'from script' } },
          fragments: [
            { region: 'notes' },
            { element: 'table', mode: 'Before', path: '/greeting', args: { name: { result: 'note', name: 'id' } } },
          ],
        }),
      )
      expect([results.note.success, results.note.content, requests]).toEqual([true, { id: 42 }, ['POST']])
      await shows(page, '#count, b').toEqual(['Hello 42', '1 notes'])
    })

    test('every mode puts its fragment in its place, and an effect can be replaced', async () => {
      const page = await open('/list')
      const effects = await page.evaluate(async () => {
        const seen = []
        Jifty.Effect = (element, name) => seen.push(`${name} ${element.textContent}`)
        for (const mode of ['Replace', 'Top', 'Bottom', 'Before', 'After']) {
          await Jifty.update({
            fragments: [
              {
                element: '#box',
                mode,
                path: '/greeting',
                args: { name: mode },
                effect: mode === 'Top' ? 'Appear' : undefined,
              },
            ],
          })
        }
        await Jifty.update({
          fragments: [
            { region: 'outer', mode: 'Delete' },
            { region: 'pager_b', mode: 'Bottom', args: { page: 2 } },
          ],
        })
        return seen
      })
      await shows(page, 'b').toEqual(['Before', 'Top', 'Replace', 'Bottom', 'After'].map((mode) => `Hello ${mode}`))
      await shows(page, '.page').toEqual(['a 1', 'b 1', 'b 2'])
      expect([await page.locator('#box b').count(), effects]).toEqual([3, ['Appear Hello Top']])
    })

    test.each([
      ['no-preference', 1],
      ['reduce', 0],
    ])('an effect with motion set to %s', async (reducedMotion, animations) => {
      const page = await open('/list', { reducedMotion })
      const seen = await page.evaluate(async () => {
        const calls = []
        const note = () => calls.push(Jifty.$('box').getAnimations().length)
        await Jifty.Effect('box', 'Fade', { duration: 0.05 }, { before: note, after: note })
        return [...calls, Jifty.$('box').hidden]
      })
      expect(seen).toEqual([0, animations, true])
    })

    test('a key follows its link, except while typing, and is in the legend', async () => {
      const page = await open('/list')
      await shows(page, '#jifty-keys li').toEqual(['x a to 4'])
      await page.getByLabel('Draft b').press('x')
      await page.getByLabel('Draft b').blur()
      expect(await page.locator('[aria-busy]').count()).toBe(0)
      await page.keyboard.press('x')
      await shows(page, '#region-pager_a .page').toEqual(['a 4'])
    })

    test('a failed request offers a retry', async () => {
      const page = await open('/list')
      await page.context().setOffline(true)
      await click(page, 'b to 2')
      await page.getByText('could not be reached').waitFor()
      await page.context().setOffline(false)
      await click(page, 'Try again')
      await shows(page, '#region-pager_b .page').toEqual(['b 2'])
    })

    test('islands hydrate on load, when idle or when seen', async () => {
      const page = await open('/islands')
      await shows(page, '[data-hydrated]').toEqual(['Count 0 by 1 since 1970', 'idle'])
      await page.locator('.counter').click()
      expect(
        await page.locator('.counter').evaluate(({ id, dataset, textContent }) => [id === dataset.own, textContent]),
      ).toEqual([true, 'Count 1 by 1 since 1970'])
      await page.getByText('seen').scrollIntoViewIfNeeded()
      await shows(page, '[data-hydrated]').toContain('seen')
      expect(page.problems).toEqual([])
    })

    test('an island that arrives in a region hydrates, and keeps its state through a morph', async () => {
      const page = await open('/list')
      await click(page, 'a to 2')
      await page.locator('[data-hydrated] .counter').click()
      await click(page, 'a to 3')
      await shows(page, '.counter').toEqual(['Count 2 by 3 since 1970'])
      expect([await styleOf(page, '.counter', 'color'), page.problems]).toEqual(['rgb(4, 5, 6)', []])
    })

    if (mode === 'dev') {
      test('an edited island is swapped in with its state', async () => {
        const page = await open('/islands')
        await page.locator('[data-hydrated] .counter').click()
        site.project.write({
          'src/islands/counter.tsx': REGIONS_APP['src/islands/counter.tsx'].replace('>Count', '>Tally'),
        })
        await shows(page, '.counter').toEqual(['Tally 1 by 1 since 1970'])
        expect([page.loads, await site.text('/islands')]).toEqual([1, expect.stringContaining('Tally')])
      })
    }
  })
})
