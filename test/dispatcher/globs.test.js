import { readFileSync } from 'node:fs'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { Glob } from '../../lib/dispatcher/glob.js'
import { RuleIndex } from '../../lib/dispatcher/rule-index.js'
import { decodePath, encodePath } from '../../lib/http/path.js'

const seeded = { seed: 7, numRuns: 3000 }
const captures = (kind, folder, pattern, path) => new Glob(pattern).match(path, folder, kind === 'on')?.captures

test.each([
  ['on', '', '/shop', '/shop/', ['/shop/']],
  ['on', '', '/shop', '/shop/cart', undefined],
  ['before', '', '/shop', '/shop/cart', ['/shop']],
  ['before', '', '/shop', '/shopping', undefined],
  ['on', '/shop', '', '/shop', ['']],
  ['on', '/shop', '*', '/shop', undefined],
  ['on', '/shop', '*', '/shop/', ['']],
  ['on', '', '/shop/*', '/shop/', undefined],
  ['on', '', '/*.*', '/x.tar.gz', ['x.tar', 'gz']],
  ['on', '', '/files/**', '/files/a/b/', ['a/b/']],
  ['on', '', '/**/edit', '/edit', undefined],
  ['on', '', '/#/#', '/20/26', ['20', '26']],
  ['on', '', '/#', '/٣', undefined],
  ['on', '', '/??-?', '/😀é-x', ['😀é', 'x']],
  ['on', '', '/[^0-9]{,s,es}/*', '/xes/1', ['1']],
  ['on', '', '/{[a,]x,y}', '/,x', ['/,x']],
  ['on', '', '/{*.js,#}', '/12', ['', '12']],
  ['on', '', '/c++/(x)/[y', '/c++/(x)/[y', ['/c++/(x)/[y']],
])('%s in "%s": %s against %s', (kind, folder, pattern, path, expected) => {
  expect(captures(kind, folder, pattern, path)).toEqual(expected)
})

// A JSON list of { kind, cwd, pattern, path, matches, captures }, recorded from Perl's Jifty.
if (process.env.JIFTY_MATCH_CASES) {
  test('every recorded case of Jifty’s own matcher agrees', () => {
    const cases = JSON.parse(readFileSync(process.env.JIFTY_MATCH_CASES, 'utf8'))
    const found = cases.map(({ kind, cwd, pattern, path }) => [pattern, path, captures(kind, cwd, pattern, path)])
    expect(found).toEqual(cases.map((known) => [known.pattern, known.path, known.matches ? known.captures : undefined]))
  })
}

test('globs match and capture as the equivalent regular expression does', () => {
  const pieces = {
    a: 'a',
    '/b': '/b',
    '-*': '-([^/]*)',
    'a**': 'a(.*)',
    '#': '(\\d+)',
    '-??': '-([^/]{2})',
    '[ab]': '[ab]',
    '{a,a/b,}': '(?:a|a/b|)',
  }
  const glob = fc.array(fc.constantFrom(...Object.keys(pieces)), { maxLength: 4 })
  const path = fc.string({ unit: fc.constantFrom('a', 'a', '/b', '-', '1', '/'), maxLength: 7 })
  let matched = 0
  const property = fc.property(glob, path, fc.boolean(), (parts, rest, whole) => {
    const expected = new RegExp(`^/(x)${parts.map((part) => pieces[part]).join('')}${whole ? '/?$' : '(?=/|$)'}`).exec(
      `/x${rest}`,
    )
    if (expected) matched++
    expect(new Glob(`/?${parts.join('')}`).match(`/x${rest}`, '', whole)?.captures).toEqual(expected?.slice(1))
  })
  fc.assert(property, seeded)
  expect(matched).toBeGreaterThan(200)
})

test('the steps taken grow in line with the path, however many stars there are', () => {
  const steps = (length) => {
    let count = 0
    const path = new (class extends String {
      startsWith(...args) {
        count++
        return super.startsWith(...args)
      }
    })(`/${'a'.repeat(length)}`)
    expect(new Glob('/**a*a**a*a**a*b').match(path, '', true)).toBeUndefined()
    return count
  }
  expect(steps(4000)).toBeLessThan(steps(400) * 11)
})

test('any request path is refused or becomes one canonical path', () => {
  const unit = fc.constantFrom(
    '/',
    '.',
    '..',
    'a',
    '%2e',
    '%2F',
    '%25',
    '%',
    '%00',
    '%C3%A9',
    'e%CC%81',
    '\\',
    '%3F',
    '%ff',
  )
  const property = fc.property(fc.string({ unit }), (rest) => {
    let path
    try {
      path = decodePath(`/${rest}`)
    } catch (error) {
      return void expect(error.status).toBe(400)
    }
    expect(path).not.toMatch(/\/\/|\/\.\.?(\/|$)|\0|^[^/]/)
    expect(decodePath(encodePath(path))).toBe(path)
  })
  fc.assert(property, seeded)
})

test('the index of rules never leaves out one that matches, and keeps their order', () => {
  const glob = fc.string({ unit: fc.constantFrom('a', 'b', '/', '/', '*', '**', '[', '{a,b/a}'), maxLength: 5 })
  const path = fc.string({ unit: fc.constantFrom('a', 'b', '/a', '/b', '/', '['), maxLength: 4 })
  const property = fc.property(
    fc.array(glob),
    fc.constantFrom('', '/a'),
    path,
    fc.boolean(),
    (sources, folder, rest, whole) => {
      const [globs, full] = [sources.map((source) => new Glob(source)), decodePath(`${folder}/${rest}`)]
      const matching = (list) => list.filter((one) => one.match(full, folder, whole)).map((one) => globs.indexOf(one))
      expect(matching(new RuleIndex(globs, (one) => [one]).candidates([full], folder))).toEqual(matching(globs))
    },
  )
  fc.assert(property, seeded)
})
