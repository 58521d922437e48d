import fc from 'fast-check'
import { po as gettext } from 'gettext-parser'
import { expect, test } from 'vitest'
import { readCatalogue } from '../../lib/i18n/catalogue.js'
import { parsePo, writePo } from '../../lib/i18n/po.js'
import { HEADER, po } from '../support/po.js'

const read = (content) => Object.fromEntries(readCatalogue(Buffer.from(content), 'de.po'))
const declaring = (charset) => HEADER.replace('UTF-8', charset)
const SIZE = po({ Size: 'Größe' })
const inBytes = (charset, ...bytes) =>
  Buffer.concat([Buffer.from(`${declaring(charset)}\nmsgid "Size"\nmsgstr "`), Buffer.from(bytes), Buffer.from('"\n')])

test.each([
  ['a BOM and CRLF', `\ufeff${SIZE.replaceAll('\n', '\r\n')}`, 'Größe'],
  ['a BOM under an old header', `\ufeff${po({ Size: 'Größe' }, declaring('ISO-8859-1'))}`, 'Größe'],
  ['UTF-16', Buffer.from(`\ufeff${SIZE}`, 'utf16le'), 'Größe'],
  ['Latin-1', Buffer.from(po({ Size: 'Größe' }, declaring('ISO-8859-1')), 'latin1'), 'Größe'],
  ['Windows-1252', inBytes('CP1252', 0x84, 0x80, 0x93), '„€“'],
  ['KOI8-R', inBytes('KOI8-R', 0xc4, 0xc1), 'да'],
  ['Shift_JIS, whose second byte may be a backslash', inBytes('Shift_JIS', 0x95, 0x5c), '表'],
  ['a template’s header', po({ Size: 'Größe' }, `#, fuzzy\n${declaring('CHARSET')}`), 'Größe'],
  ['no header and no last line break', 'msgid "Size"\nmsgstr "Größe"', 'Größe'],
  [
    'wrapped lines, comments and old entries',
    '# Mine\n#: a.ts:1\n#| msgid "Sise"\nmsgid ""\n"Si"\n  "ze"\nmsgstr ""\n"Gr\\"ö"\n"ße\\n"\n#, fuzzy\n#~| msgid "x"\n#~ msgid "Size"\n#~ msgstr ""\n#~ "Maß"\n',
    'Gr"öße\n',
  ],
])('a file with %s is read', (_what, content, wanted) => {
  expect(read(content)).toEqual({ Size: wanted })
})

test.each([
  [`${HEADER}\nmsgid "a"\nmsgstr "b`, '6: This needs one text in straight quotes'],
  [`${HEADER}\nmsgid "a"\nmsgstr "say "b""`, '6: This needs one text in straight quotes'],
  [`${HEADER}\nmsgid "a"\nmsgstr “b”`, '6: This needs one text in straight quotes'],
  [`${HEADER}\nmsgid "a"\nmsgstr "C:\\dir"`, '6: \\d means nothing'],
  [`${HEADER}\nmsgid "a"\nmsgtsr "b"`, '6: A line starts with msgid'],
  [`${HEADER}\n<<<<<<< HEAD`, '5: A line starts with msgid'],
  [`${HEADER}\nmsgid "a"\n\nmsgid "b"\nmsgstr "c"`, '7: msgid cannot come here'],
  [`${HEADER}\nmsgid "a"\n`, '5: The file ends before'],
  [`${SIZE}\nmsgid "Size"\nmsgstr "Maß"`, '9: “Size” is at line 6 already'],
  [Buffer.from(SIZE, 'latin1'), '6: This is not UTF-8'],
  [po({ Size: 'Größe' }, declaring('ISO-8859-1')), '3: The file is UTF-8, but says ISO-8859-1'],
  [declaring('Klingon'), '3: The charset Klingon is unknown'],
  [po({ 'Hi {name}': 'Hallo {Name}' }), '6: The translation has {Name}, and its source has {name}'],
  [po({ 'Hi {name}': 'Hallo {name' }), '6: The translation is no ICU message'],
  [po({ '{n} files': '{n, plural, one {Datei}}' }), '6: The translation is no ICU message: missing other clause'],
  [po({ '{n} files': '{n, plural, un {a} other {b}}' }), '6: A plural has no form “un”'],
  [po({ '<a>Go</a>': '<script>Los</script>' }), '6: The translation has <script>'],
  [po({ 'The {name}': "L'{name}" }), '6: The apostrophe turns {name} into plain text'],
  [`${HEADER}\nmsgid "a"\nmsgid_plural "as"\nmsgstr[0] "b"\nmsgstr[1] "bs"`, '8: Write a plural in one msgid'],
])('a broken file names its line: %#', (content, message) => {
  expect(() => read(content)).toThrow(`de.po:${message}`)
})

const text = fc.string({
  unit: fc.constantFrom('"', '\\', '\n', '\t', '\r', ' ', '#', '#~', 'n', 'é', '表', '\u2028', 'msgid'),
  minLength: 1,
})

test('any text is read back, also by another implementation and from its files', () => {
  const check = (pairs) => {
    const entries = pairs.map(([source, translation]) => ({ source, translation, comments: [], flags: [] }))
    const written = Buffer.from(`${HEADER}\n${writePo(entries)}`)
    const theirs = gettext.parse(written)
    expect(pairs.map(([source]) => theirs.translations[''][source].msgstr[0])).toEqual(pairs.map(([, own]) => own))
    for (const bytes of [written, gettext.compile(theirs, { foldLength: 20 })])
      expect(parsePo(bytes, 'x.po').slice(1)).toMatchObject(entries)
  }
  fc.assert(fc.property(fc.uniqueArray(fc.tuple(text, text), { selector: ([source]) => source }), check), { seed: 20 })
})

test('any damage gives entries or a line, and never another error', () => {
  const whole = `${SIZE}\n#, fuzzy\nmsgctxt "c"\nmsgid "a"\nmsgstr "b"\n#~ msgid "o"\n#~ msgstr "p"\n`
  const check = (at, length, inserted) => {
    try {
      expect(parsePo(Buffer.from(whole.slice(0, at) + inserted + whole.slice(at + length)), 'x.po')).toBeInstanceOf(
        Array,
      )
    } catch (error) {
      expect(error.message).toMatch(/^x\.po:\d+: /)
    }
  }
  fc.assert(fc.property(fc.nat(whole.length), fc.nat(20), text, check), { seed: 20, numRuns: 1000 })
})
