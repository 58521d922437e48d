// Random TSX, as source text, that HTML allows and Preact's types accept.
import fc from 'fast-check'
import { madeOf } from '../support/fuzz.js'

const one = (...values) => fc.constantFrom(...values)
const json = (arbitrary) => arbitrary.map((value) => JSON.stringify(value))
/** A value is a constant to the precompiler, or hidden from it. */
const either = (code) =>
  fc.oneof(
    code,
    code.map((text) => `id(${text})`),
  )
const joined = (part, maxLength = 3) => fc.array(part, { maxLength }).map((parts) => parts.join(''))

const PIECES = [...'<>&"\'a é/=`{}\\$\n\t', '😀', '&amp;', '</p>', '<b>', '-->', ']]>']
const text = (...more) => json(madeOf([...PIECES, ...more], 5))
const line = json(madeOf(['a', ' ', '"', '<', '&', '&amp;', 'é'], 4))
const flag = one('true', 'false', '0', '1', 'undefined')
const word = one('true', 'false')
const count = one('1', '2', '30')

const style = json(
  fc.dictionary(
    one(
      'color',
      'marginTop',
      'zIndex',
      '--gap',
      '--myGap',
      'content',
      'WebkitLineClamp',
      'webkitBoxOrient',
      'cssFloat',
    ),
    one('red', '1em', '2', '"a;<&"', 'left', 'vertical', 'calc(1px + (2px))', 'red; display: none', '', null),
  ),
)
const EVERYWHERE = {
  title: text('\r'),
  class: line,
  className: line,
  id: line,
  'data-x': fc.oneof(text(), flag),
  'aria-expanded': word,
  onClick: one('() => 1'),
  key: count,
  style: fc.oneof(style, one('"color: red"')),
}
const IN_HTML = {
  ...EVERYWHERE,
  hidden: fc.oneof(flag, one('"until-found"')),
  inert: flag,
  autofocus: flag,
  draggable: word,
  spellcheck: word,
  contentEditable: fc.oneof(word, one('"plaintext-only"')),
  translate: word,
  autocorrect: word,
  popover: one('true', 'false', '"manual"'),
  tabIndex: one('0', '-1'),
  ariaLabel: line,
  ariaHidden: word,
}
const OWN = {
  a: { href: one('"/a?b&c"', '"#"'), download: one('"a.txt"', 'false'), referrerPolicy: one('"origin"') },
  label: { for: line, htmlFor: line },
  details: { open: flag },
  ol: { reversed: flag, start: count },
  td: { colSpan: count, rowSpan: count },
  video: { controls: flag, muted: flag, playsInline: flag, loop: flag },
  img: { alt: line, width: count, isMap: flag, crossOrigin: one('"anonymous"') },
  input: {
    value: line,
    defaultValue: line,
    checked: word,
    defaultChecked: flag,
    disabled: flag,
    readOnly: flag,
    maxLength: count,
  },
  progress: { value: one('0', '0.5', 'undefined') },
  script: { noModule: flag, defer: flag },
  'my-tag': { open: fc.oneof(flag, line), selected: one('0', '2'), 'some-thing': flag, someThing: line },
}
const IN_SVG = {
  ...EVERYWHERE,
  viewBox: one('"0 0 1 1"'),
  'stroke-width': count,
  xlinkHref: one('"#a"'),
  focusable: one('true'),
}
const IN_MATH = { ...EVERYWHERE, displaystyle: one('true', '"false"'), mathvariant: one('"bold"') }

function attributes(values) {
  const attribute = fc.oneof(
    ...Object.entries(values).map(([name, code]) => either(code).map((it) => `${name}={${it}}`)),
  )
  const spread = attribute.map((code) => `{...{ ${code.replace(/^(.*?)=\{(.*)\}$/s, '"$1": $2')} }}`)
  return (
    fc
      .uniqueArray(
        fc.oneof(
          { weight: 6, arbitrary: attribute },
          spread.filter((code) => !code.includes('"key"')),
        ),
        {
          maxLength: 3,
          selector: (code) => /[\w-]+/.exec(code)[0],
        },
      )
      // A key after a spread compiles to createElement, which is not supplied.
      .map((list) => list.sort((a, b) => b.startsWith('key') - a.startsWith('key')).join(' '))
  )
}

function element(tags, content, common = IN_HTML) {
  const of = (tag) =>
    fc
      .tuple(attributes(common), OWN[tag] && common !== IN_SVG ? attributes(OWN[tag]) : one(''), content)
      .map(([general, own, inside]) => `<${tag} ${general} ${own}>${inside}</${tag}>`)
  return fc.oneof(...tags.split(' ').map(of))
}

const expression = (code) => either(code).map((it) => `{${it}}`)
const words = (...more) =>
  fc.oneof(
    expression(text(...more)),
    expression(one('0', '1.5', '10n', 'true', 'null', '["a", ["\\n", 1]]', '"\\nx"')),
    one('plain', '\n  two\n  lines ', '&nbsp;&lt;&copy;', '{/* note */}'),
  )
const option = fc.oneof(
  element('option', one('a', '{" b "}', '{2}'), { class: line }),
  one('<option value="a">x</option>', '<option value={2}>y</option>'),
)
const select = fc
  .tuple(one('', 'value="a"', 'value={2}', 'value="b"'), one('', '<option value="c" selected>c</option>'), option)
  // With no match, a parser chooses the first option where the DOM chooses none.
  .map(([value, first, other]) => {
    const rest = ['a', '2', 'b'].filter(
      (name) => !new RegExp(`["{> ]${name}["}< ]`).test(other.replace(/class.*?>/s, '>')),
    )
    return `<select ${value}>${first}<optgroup>${other}</optgroup>${rest.map((name) => `<option>${name}</option>`).join('')}</select>`
  })

export function anyTsx() {
  // Raw text has no way to hold a carriage return.
  const inText = ['\r']
  return fc.letrec((tie) => {
    const around = (kind) =>
      fc
        .tuple(one('', 'Pass', 'Provide', 'Consume', 'Inspect'), joined(tie(kind)))
        .map(([tag, inside]) => `<${tag}>${inside}</${tag}>`)
    const limits = { maxDepth: 4, depthIdentifier: 'tree' }
    return {
      block: fc.oneof(
        element('div details my-tag', joined(tie('flow'))),
        element('p pre listing', joined(tie('phrasing'))),
        element('ol', joined(element('li', joined(tie('flow'), 2)))),
        element('table', element('tbody', joined(element('tr', joined(element('td', joined(tie('flow'), 1)), 2)), 2))),
      ),
      flow: fc.oneof(limits, words(...inText), { weight: 3, arbitrary: tie('phrasing') }, tie('block'), around('flow')),
      phrasing: fc.oneof(
        limits,
        words(...inText),
        element('span label video my-tag template', joined(tie('phrasing'))),
        element('a progress', joined(words(...inText))),
        element('img input br', one('')),
        element('script style iframe noembed textarea title', joined(words()), { ...EVERYWHERE, lang: line }),
        fc
          .tuple(one('textarea', 'output'), one('value', 'defaultValue'), text())
          .map(([tag, name, value]) => `<${tag} ${name}={${value}} />`),
        one('<span dangerouslySetInnerHTML={{ __html: "<b>&amp;</b>" }} />'),
        select,
        element('svg', joined(tie('svg')), IN_SVG),
        element('math', joined(tie('math')), IN_MATH),
        around('phrasing'),
        tie('phrasing').map((code) => `{[1, 2].map(() => <>${code}</>)}`),
      ),
      svg: fc.oneof(
        limits,
        element('style title text script', joined(words(...inText)), IN_SVG),
        element('g linearGradient clipPath use', joined(tie('svg')), IN_SVG),
        element('foreignObject', joined(tie('phrasing')), IN_SVG),
        around('svg'),
      ),
      math: fc.oneof(
        limits,
        element('mi mo style', joined(words(...inText)), IN_MATH),
        element('mrow mfrac', joined(tie('math')), IN_MATH),
        element('mtext', joined(tie('phrasing')), IN_MATH),
      ),
    }
  }).block
}
