// Reads and writes gettext's PO files. The libraries for this keep no line for an entry, which a message needs.
import { isUtf8 } from 'node:buffer'
import { UsageError } from '../support/errors.js'

export interface Entry {
  context?: string
  source: string
  /** Empty while it has none. */
  translation: string
  /** The second source and the translations of an entry in gettext's own plural forms. */
  plural?: { source: string; forms: string[] }
  /** Whole lines, each with its `#`, but not the flags. */
  comments: string[]
  flags: string[]
  isObsolete: boolean
  /** Where its translation begins. */
  line: number
}

export const keyOf = ({ context, source }: Pick<Entry, 'context' | 'source'>): string =>
  context === undefined ? source : `${context}\u0004${source}`

export const mistakeAt = (file: string, line: number, problem: string): UsageError =>
  new UsageError(`${file}:${line}: ${problem}`)

const BY_MARK: Record<string, string> = { efbb: 'utf-8', fffe: 'utf-16le', feff: 'utf-16be' }

/** A byte order mark outranks the header, which an editor leaves as it was. */
function decode(bytes: Buffer, file: string): string {
  const raw = bytes.toString('latin1')
  const declaration = /^"Content-Type:[^"\n]*?charset=\s*([\w.:-]+)/im.exec(raw)
  const declared = declaration?.[1] === 'CHARSET' ? undefined : declaration?.[1]
  const charset = BY_MARK[bytes.toString('hex', 0, 2)] ?? declared ?? 'utf-8'
  const lineAt = (text: string, index: number): number => text.slice(0, index).split('\n').length
  let decoder: TextDecoder
  try {
    decoder = new TextDecoder(charset.replace(/^cp932$/i, 'shift_jis').replace(/^cp936$/i, 'gbk'))
  } catch {
    throw mistakeAt(file, lineAt(raw, declaration?.index ?? 0), `The charset ${charset} is unknown. Save it as UTF-8.`)
  }
  // Node 20 and 22 take Windows-1252 for Latin-1, and lose its curly quotes, unless they decode it as a stream.
  const text = decoder.decode(bytes, { stream: true }) + decoder.decode()
  const garbled = text.search(bytes.includes('\uFFFD') ? /\0/ : /[\0\uFFFD]/)
  if (garbled >= 0)
    throw mistakeAt(
      file,
      lineAt(text, garbled),
      `This is not ${charset}. Save it as UTF-8, or name its charset in the header.`,
    )
  if (decoder.encoding === 'windows-1252' && /[\xC2-\xC5][\x80-\xBF]/.test(raw) && isUtf8(bytes))
    throw mistakeAt(
      file,
      lineAt(raw, declaration?.index ?? 0),
      `The file is UTF-8, but says ${charset}. Write charset=UTF-8.`,
    )
  return text
}

const ESCAPES: Record<string, string> = {
  n: '\n',
  t: '\t',
  r: '\r',
  a: '\x07',
  b: '\b',
  f: '\f',
  v: '\v',
  '"': '"',
  '\\': '\\',
}
const ESCAPED = new Map(Object.entries(ESCAPES).map(([letter, character]) => [character, `\\${letter}`]))

function unquote(quoted: string, fail: (problem: string) => never): string {
  const [, text] = /^"((?:[^"\\]|\\.)*)"$/s.exec(quoted) ?? []
  if (text === undefined) fail('This needs one text in straight quotes. Write a quote inside it as \\".')
  return text.replace(
    /\\(.)/gs,
    (_, letter) => ESCAPES[letter] ?? fail(`\\${letter} means nothing. Write a backslash as \\\\.`),
  )
}

/** The keywords that each may come after. */
const FOLLOWS: Record<string, string[]> = {
  msgctxt: [''],
  msgid: ['', 'msgctxt'],
  msgid_plural: ['msgid'],
  msgstr: ['msgid'],
  'msgstr[]': ['msgid_plural', 'msgstr[]'],
}

/** An entry as it is written: its comments, and then its keywords with their texts. */
interface Block {
  comments: string[]
  parts: Array<{ keyword: string; text: string; line: number }>
  isObsolete: boolean
}

function readBlocks(text: string, file: string): Block[] {
  const blocks: Block[] = []
  for (const [index, written] of text.split(/\r\n?|\n/).entries()) {
    const fail = (problem: string): never => {
      throw mistakeAt(file, index + 1, problem)
    }
    const line = written.trim().replace(/^#~(?!\|)\s*/, '')
    if (line === '') continue
    const [, word = '', rest = ''] = /^([^\s"]*)\s*(.*)$/s.exec(line) ?? []
    const keyword = word.replace(/\[\d+\]$/, '[]')
    const isComment = line.startsWith('#')
    const isComplete = blocks.at(-1)?.parts.at(-1)?.keyword.startsWith('msgstr') ?? blocks.length === 0
    if (isComplete && (isComment || FOLLOWS[keyword]?.includes?.('') || blocks.length === 0))
      blocks.push({ comments: [], parts: [], isObsolete: false })
    const block = blocks.at(-1) as Block
    const last = block.parts.at(-1)
    if (isComment) block.comments.push(line)
    else if (keyword === '' && last) last.text += unquote(rest, fail)
    else if (!Object.hasOwn(FOLLOWS, keyword)) fail('A line starts with msgid, msgstr, msgctxt, a quote or #.')
    else if (!FOLLOWS[keyword]?.includes(last?.keyword ?? ''))
      fail(`${word} cannot come here. An entry is one msgid and then one msgstr.`)
    else block.parts.push({ keyword, text: unquote(rest, fail), line: index + 1 })
    block.isObsolete ||= !isComment && written.trim().startsWith('#~')
  }
  return blocks.filter(({ parts }) => parts.length > 0)
}

function toEntry({ comments, parts, isObsolete }: Block, file: string): Entry {
  const textsOf = (wanted: string): string[] => parts.flatMap(({ keyword, text }) => (keyword === wanted ? text : []))
  const { keyword, line } = parts.at(-1) as Block['parts'][number]
  if (!keyword.startsWith('msgstr')) throw mistakeAt(file, line, 'The file ends before this entry’s msgstr.')
  const [plural] = textsOf('msgid_plural')
  return {
    context: textsOf('msgctxt')[0],
    source: textsOf('msgid').join(''),
    translation: textsOf('msgstr').join(''),
    plural: plural === undefined ? undefined : { source: plural, forms: textsOf('msgstr[]') },
    comments: comments.filter((comment) => !comment.startsWith('#,')),
    flags: comments.flatMap((comment) =>
      comment.startsWith('#,') ? (comment.slice(2).match(/[^,\s][^,]*/g) ?? []) : [],
    ),
    isObsolete,
    line,
  }
}

/** The header is the entry whose source is empty. */
export function parsePo(bytes: Buffer, file: string): Entry[] {
  const entries = readBlocks(decode(bytes, file), file).map((block) => toEntry(block, file))
  const lines = new Map<string, number>()
  for (const entry of entries.filter(({ isObsolete }) => !isObsolete)) {
    const earlier = lines.get(keyOf(entry))
    if (earlier) throw mistakeAt(file, entry.line, `“${entry.source}” is at line ${earlier} already. Keep one of them.`)
    lines.set(keyOf(entry), entry.line)
  }
  return entries
}

function writePart(keyword: string, text: string): string[] {
  const lines = text
    .split(/(?<=\n)/)
    .map((line) => `"${line.replace(/["\\\p{Cc}]/gu, (own) => ESCAPED.get(own) ?? own)}"`)
  return lines.length > 1 ? [`${keyword} ""`, ...lines] : [`${keyword} ${lines[0]}`]
}

function writeEntry({ context, source, translation, plural, comments, flags, isObsolete }: Entry): string {
  const isPrevious = (comment: string): boolean => /^#~?\|/.test(comment)
  const parts = [
    ...(context === undefined ? [] : writePart('msgctxt', context)),
    ...writePart('msgid', source),
    ...(plural
      ? [
          ...writePart('msgid_plural', plural.source),
          ...plural.forms.flatMap((form, at) => writePart(`msgstr[${at}]`, form)),
        ]
      : writePart('msgstr', translation)),
  ]
  return [
    ...comments.filter((comment) => !isPrevious(comment)),
    ...(flags.length > 0 ? [`#, ${flags.join(', ')}`] : []),
    ...comments.filter(isPrevious).map((comment) => comment.replace(/^#~?/, isObsolete ? '#~' : '#')),
    ...parts.map((line) => (isObsolete ? `#~ ${line}` : line)),
  ].join('\n')
}

export const writePo = (entries: readonly Entry[]): string => `${entries.map(writeEntry).join('\n\n')}\n`
