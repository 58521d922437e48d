import { beforeEach, describe, expect, test } from 'vitest'
import { accessibilityViolations, describeInBrowser, holdReplies, openTab } from '../support/browser.js'
import { FORMS_APP, formPage } from '../support/forms-app.js'
import { describeModes, served } from '../support/project.js'

const files = { ...FORMS_APP, 'src/pages/autosave.tsx': formPage('<Form action={A.Other} auto />') }

describeModes('%s', (mode) => {
  describeInBrowser('forms', () => {
    const site = served(mode, files)
    const trail = async () => JSON.parse(await site.text('/trail'))
    beforeEach(trail)
    async function open(path, options) {
      const page = await openTab(site, options)
      await page.goto(path)
      return page
    }
    const press = (page, name) => page.getByRole('button', { name, exact: true }).click()

    describe.each([true, false])('JavaScript %s', (javaScriptEnabled) => {
      test('a failed form keeps its text; mended, it is sent and cleared', async () => {
        const page = await open('/everything', { javaScriptEnabled })
        await page.getByLabel('Price').fill('3,75')
        await page.getByLabel('Size').selectOption('2')
        await page.getByLabel('Weekly').uncheck()
        await press(page, 'Everything')
        await page.getByText('2 things need your attention').waitFor()
        expect([await page.getByLabel('Price').inputValue(), await page.getByLabel('Size').inputValue()]).toEqual([
          '3,75',
          '2',
        ])
        if (javaScriptEnabled)
          expect(await accessibilityViolations(page)).toEqual([expect.stringContaining('page-has-heading-one')])
        await page.getByLabel('Full name').fill('Ada')
        await page.getByLabel('Price').fill('3.75')
        await press(page, 'Everything')
        await page.getByText('Everything <done>').waitFor()
        expect(await trail()).toMatchObject([['Everything', { price: 3.75, size: 2, weekly: false }]])
        expect([await page.getByLabel('Price').inputValue(), await page.getByLabel('Weekly').isChecked()]).toEqual([
          '',
          true,
        ])
      })

      test('a comment written while signed out is posted once after login, and Back finds the button usable', async () => {
        const page = await open('/comment', { javaScriptEnabled })
        await page.getByLabel('Text').fill('hello')
        await page.locator('button').dblclick()
        await page.getByLabel('Name').fill('ada')
        await page.keyboard.press('Enter')
        await page.getByText('Comment <done>').waitFor()
        await page.reload()
        expect(await trail()).toMatchObject([['Comment', { text: 'hello' }]])
        await page.goBack()
        expect(await page.locator('button').isEnabled()).toBe(true)
      })

      test('a button’s own name, value and formaction are honoured', async () => {
        const page = await open('/two', { javaScriptEnabled })
        await press(page, 'Publish')
        await page.waitForURL('/echo/b')
        expect(JSON.parse(await page.locator('pre').textContent()).op).toBe('publish')
      })

      test('a file is uploaded', async () => {
        const page = await open('/attach', { javaScriptEnabled })
        await page
          .getByLabel('File')
          .setInputFiles({ name: 'résumé-日本.pdf', mimeType: 'application/pdf', buffer: Buffer.from('%PDF') })
        await press(page, 'Attach')
        await page.getByText('Attached').waitFor()
        expect([await trail(), await page.getByLabel('File').inputValue()]).toEqual([
          [['résumé-日本.pdf', '%PDF', null, null]],
          '',
        ])
      })
    })

    test('a field is validated and canonicalized when it is left, and untouched ones are spared', async () => {
      const page = await open('/everything')
      const message = (name) => expect.poll(() => page.locator(`#Everything-${name}-message`).textContent())
      await page.getByLabel('Age').fill('-1')
      await page.getByLabel('Bio').fill('ab\ncd')
      await message('age').toBe('Enter 0 or more.')
      await message('fullName').toBe('')
      await page.getByLabel('Full name').fill('ada')
      await page.getByLabel('Age').fill('1')
      await page.keyboard.press('Tab')
      await message('age').toBe('')
      await expect.poll(() => page.getByLabel('Full name').inputValue()).toBe('Ada')
      expect([await page.locator('[aria-invalid]').count(), await trail(), page.problems]).toEqual([0, [], []])
    })

    test('validation leaves the field that is being typed in alone', async () => {
      const page = await open('/everything')
      await page.getByLabel('Price').pressSequentially('7.50')
      for (const key of ['Backspace', 'Backspace']) await page.keyboard.press(key)
      await page.evaluate(() => Jifty.Form.Element.validate('Everything-price'))
      expect(await page.getByLabel('Price').evaluate(({ value, selectionStart }) => [value, selectionStart])).toEqual([
        '7.',
        2,
      ])
    })

    test('validation waits for the end of a composition', async () => {
      const page = await open('/everything')
      const sent = []
      page.on('request', (request) => sent.push(request.headers()['jifty-request']))
      const age = page.getByLabel('Age')
      await age.dispatchEvent('compositionstart')
      await age.fill('x')
      await age.blur()
      await page.evaluate(() => fetch('/me'))
      expect(sent).not.toContain('validate')
      await age.dispatchEvent('compositionend')
      await page.getByText('Enter a whole number').waitFor()
    })

    test('text that is typed before the script for suggestions has come gets them too', async () => {
      const page = await openTab(site)
      let release
      const typed = new Promise((resolve) => {
        release = resolve
      })
      await page.route('**', async (route) => {
        if (route.request().resourceType() === 'script') await typed
        await route.continue()
      })
      await page.goto('/everything', { waitUntil: 'commit' })
      await page.getByLabel('City').fill('par')
      release()
      await expect
        .poll(() => page.getByRole('listbox', { name: 'Suggestions' }).getByRole('option').allTextContents())
        .toEqual(['Paris', 'Parma'])
    })

    test('suggestions are a combobox that works by keyboard, and Enter picks instead of sending', async () => {
      const page = await open('/everything')
      const city = page.getByRole('combobox', { name: 'City' })
      await city.fill('par')
      await expect
        .poll(() => page.getByRole('listbox', { name: 'Suggestions' }).getByRole('option').allTextContents())
        .toEqual(['Paris', 'Parma'])
      for (const key of ['ArrowDown', 'ArrowDown']) await page.keyboard.press(key)
      expect(await accessibilityViolations(page)).toEqual([expect.stringContaining('page-has-heading-one')])
      await page.keyboard.press('Enter')
      expect([
        await city.inputValue(),
        await city.getAttribute('aria-expanded'),
        await page.locator('[aria-busy]').count(),
      ]).toEqual(['Parma', 'false', 0])
    })

    test('Enter presses the button of the field’s own action, and a confirmation can be declined', async () => {
      const page = await open('/two')
      await page.getByLabel('Word').fill('w')
      page.once('dialog', (dialog) => dialog.dismiss())
      await page.keyboard.press('Enter')
      page.once('dialog', (dialog) => dialog.accept())
      await page.keyboard.press('Enter')
      await page.getByText('Other <done>').waitFor()
      expect(await trail()).toEqual([['Other', { word: 'w' }]])
    })

    test('while a reply is held the form is pending, the wait message shows, and further typing is kept', async () => {
      const page = await open('/note')
      const held = await holdReplies(page, 'submit')
      await page.getByLabel('Text').fill('cat')
      await press(page, 'Note')
      await page.getByText('Working…').waitFor()
      expect(await page.getByRole('button').getAttribute('aria-disabled')).toBe('true')
      await page.getByLabel('Text').pressSequentially('fish')
      await held.release(0)
      await page.getByText('Note <done>').waitFor()
      expect(await page.evaluate(() => [document.activeElement.value, document.activeElement.selectionStart])).toEqual([
        'catfish',
        7,
      ])
    })

    test('an edit made during a slow save is sent next', async () => {
      const page = await open('/autosave')
      const held = await holdReplies(page, 'submit')
      await page.getByLabel('Word').pressSequentially('a')
      await held.arrived(0)
      await page.keyboard.type('b')
      await held.release(0)
      await held.release(1)
      expect([(await trail()).map(([, { word }]) => word), await page.getByLabel('Word').inputValue()]).toEqual([
        ['a', 'ab'],
        'ab',
      ])
    })

    test('a lost reply offers a retry, which keeps the input and does not run twice', async () => {
      const page = await open('/note')
      await page.route('/note', async (route) => route.abort(void (await route.fetch())), { times: 1 })
      await page.getByLabel('Text').fill('precious')
      await press(page, 'Note')
      await page.getByText('could not be reached').waitFor()
      expect(await page.getByLabel('Text').inputValue()).toBe('precious')
      await press(page, 'Try again')
      await page.getByText('Note <done>').waitFor()
      expect(await trail()).toHaveLength(1)
    })

    test('Jifty.Form describes a form’s parts', async () => {
      const page = await open('/two')
      const found = await page.evaluate(async () => {
        const { Element: E, ...Form } = Jifty.Form
        const form = E.getForm('note-text')
        const [, noteOnly, , publish] = form.querySelectorAll('button')
        Jifty.$('other-word').value = 'w'
        E.disableValidation('note-text')
        await E.validate('note-text')
        const whileDisabled = Jifty.$('note-text').ariaInvalid
        E.enableValidation('note-text')
        await E.validate('note-text')
        return {
          field: [
            E.getMoniker('note-text'),
            E.getField('note-text'),
            E.getType('note-text'),
            E.getValue('other-word'),
            E.getMoniker(form),
          ],
          actions: Form.getActions(form).map((input) => [E.getType(input), E.getAction(input).name]),
          controls: Form.getElements(form).filter(({ type }) => type !== 'hidden').length,
          button: [
            E.buttonActions(noteOnly),
            E.buttonFormElements(publish).map(({ value }) => value),
            Object.values(E.buttonArguments(publish)),
          ],
          invalid: [whileDisabled, Jifty.$('note-text').ariaInvalid],
          submitted: (await E.getAction('other-word').submit()).message,
        }
      })
      expect(found).toEqual({
        field: ['note', 'text', 'value', 'w', null],
        actions: [
          ['registration', 'Note'],
          ['registration', 'Other'],
        ],
        controls: 2,
        button: [['note'], ['publish'], ['publish']],
        invalid: [null, 'true'],
        submitted: 'Other <done>',
      })
    })
  })
})
