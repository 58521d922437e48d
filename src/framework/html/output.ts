import { keyComment } from './keys.js'

/** Something that content tells the rest of the page, such as a title. It keeps its place in document order. */
export class Mark {
  /** Markup that belongs to the mark, and does not appear where the mark stands. */
  content: Output | undefined
  /** Whether it means that a browser may morph this markup, and so needs its keys. */
  needsKeys = false
}

/** For markup that may be morphed whatever it holds. */
export const WITH_KEYS = Object.assign(new Mark(), { needsKeys: true })

export const needKeys = (marks: readonly Mark[]): boolean => marks.some(({ needsKeys }) => needsKeys)

/** V8 maps fresh memory for every string over 128 kB, which costs more than rendering it. Long pages stay in pieces. */
const PIECE_LENGTH = 24 * 1024

/** A stretch of the page. Work that finishes later gets a stretch of its own, so order never depends on timing. */
export class Output {
  /** The text after the last part. */
  html = ''
  #parts: Array<string | Output | Mark> = []
  /** In threes: the index of a part, an offset in its text, and the key that starts or ends there. */
  #keys: unknown[] | undefined

  /** `finish` changes the stretch's text once all of it is there. */
  constructor(private readonly finish?: (text: string) => string) {}

  add(part: Output | Mark): void {
    this.#parts.push(this.html, part)
    this.html = ''
  }

  /** Only the end of a render shows whether keys are needed, so until then their places are merely noted. */
  noteKey(key: unknown): void {
    this.#keys ??= []
    this.#keys.push(this.#parts.length, this.html.length, key)
  }

  cutIfLong(): void {
    if (this.html.length < PIECE_LENGTH) return
    this.#parts.push(this.html)
    this.html = ''
  }

  reserve(finish?: (text: string) => string): Output {
    const later = new Output(finish)
    this.add(later)
    return later
  }

  clear(): void {
    this.#parts = []
    this.#keys = undefined
    this.html = ''
  }

  pieces(withKeys: boolean, found: string[] = ['']): string[] {
    const hasKeys = withKeys && this.#keys !== undefined
    for (const part of hasKeys ? this.#partsWithKeys() : this.#parts) {
      if (typeof part === 'string') append(found, part)
      else if (part instanceof Output && part.finish) append(found, part.finish(part.text(false)))
      else if (part instanceof Output) part.pieces(withKeys, found)
    }
    if (!hasKeys) append(found, this.html)
    return found
  }

  text(withKeys: boolean): string {
    return joinPieces(this.pieces(withKeys))
  }

  #partsWithKeys(): Array<string | Output | Mark> {
    const keys = this.#keys ?? []
    let next = 0
    return [...this.#parts, this.html].map((part, index) => {
      if (typeof part !== 'string') return part
      let text = ''
      let from = 0
      for (; keys[next] === index; next += 3) {
        const offset = keys[next + 1] as number
        text += part.slice(from, offset) + keyComment(keys[next + 2])
        from = offset
      }
      return text + part.slice(from)
    })
  }

  marks(found: Mark[] = []): Mark[] {
    for (const part of this.#parts) {
      if (typeof part === 'string') continue
      if (part instanceof Output) {
        part.marks(found)
      } else {
        found.push(part)
        part.content?.marks(found)
      }
    }
    return found
  }
}

function append(pieces: string[], text: string): void {
  const last = pieces.length - 1
  if ((pieces[last] as string).length < PIECE_LENGTH) pieces[last] += text
  else pieces.push(text)
}

/** Unlike `join`, this copies nothing until the text is read. */
export function joinPieces(pieces: readonly string[]): string {
  return pieces.reduce((text, piece) => text + piece)
}
