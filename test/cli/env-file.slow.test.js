import { mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { CLI, exec, scratchFolder } from '../support/project.js'

const TEXT = 'SHOP=Café\n  # an indented comment\nPLACE=postgres://db/shop?a=1\n'
const VALUES = { SHOP: 'Café', PLACE: 'postgres://db/shop?a=1' }
const PRINT =
  'process.on("exit", () => console.log(JSON.stringify({ SHOP: process.env.SHOP, PLACE: process.env.PLACE })))'

/** `jifty run` with no script stops right after the file has been read. */
async function read(content, env) {
  const folder = scratchFolder()
  if (content === undefined) mkdirSync(join(folder, '.env'))
  else writeFileSync(join(folder, '.env'), content)
  const { output } = await exec(
    process.execPath,
    ['--import', `data:text/javascript,${PRINT}`, CLI, 'run'],
    folder,
    env,
  )
  const [values, ...messages] = output.trim().split('\n')
  return { values: JSON.parse(values), messages: messages.filter((line) => !line.startsWith('Name a script')) }
}

const utf16 = (text) => Buffer.from(text, 'utf16le')

test.concurrent.for([
  ['an indented comment', TEXT],
  ['a byte order mark and CRLF', `\uFEFF${TEXT.replaceAll('\n', '\r\n')}`],
  ['UTF-16', utf16(`\uFEFF${TEXT}`)],
  ['big-endian UTF-16', utf16(`\uFEFF${TEXT}`).swap16()],
  ['UTF-16 with no mark', utf16(TEXT)],
  ['export, spaces and quotes', `export SHOP = 'Café' # ours\n\t\nKEY="one\ntwo lines"\nPLACE="${VALUES.PLACE}"`],
  ['a comment in a legacy code page', Buffer.concat([Buffer.from('# caf\xe9\n', 'latin1'), Buffer.from(TEXT)])],
])('a .env with %s is read whole', async ([, content], { expect }) => {
  expect(await read(content)).toEqual({ values: VALUES, messages: [] })
})

test('the environment outranks it, and a folder of that name is left alone', async () => {
  expect((await read(TEXT, { SHOP: 'Other' })).values.SHOP).toBe('Other')
  expect(await read(undefined)).toEqual({ values: {}, messages: [] })
})

test.each([
  ['SHOP=Café\nset PLACE=secret', 'Line 2 of .env was skipped. Write it as NAME=value.'],
  [Buffer.from(TEXT, 'latin1'), 'SHOP in .env has a character that is not UTF-8. Save the file as UTF-8.'],
])('what cannot be read is named, without its value', async (content, message) => {
  expect((await read(content)).messages).toEqual([message])
})
