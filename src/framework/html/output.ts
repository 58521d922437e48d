/** Something that content tells the rest of the page, such as a title. It keeps its place in document order. */
export class Mark {
  /** Markup that belongs to the mark, and does not appear where the mark stands. */
  content: Output | undefined
}

/** V8 maps fresh memory for every string over 128 kB, which costs more than rendering it. Long pages stay in pieces. */
const PIECE_LENGTH = 24 * 1024

/** A stretch of the page. Work that finishes later gets a stretch of its own, so order never depends on timing. */
export class Output {
  /** The text after the last part. */
  html = ''
  #parts: Array<string | Output | Mark> = []

  /** `finish` changes the stretch's text once all of it is there. */
  constructor(private readonly finish?: (text: string) => string) {}

  add(part: Output | Mark): void {
    this.#parts.push(this.html, part)
    this.html = ''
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
    this.html = ''
  }

  pieces(found: string[] = ['']): string[] {
    for (const part of this.#parts) {
      if (typeof part === 'string') append(found, part)
      else if (part instanceof Output && part.finish) append(found, part.finish(part.text()))
      else if (part instanceof Output) part.pieces(found)
    }
    append(found, this.html)
    return found
  }

  text(): string {
    return joinPieces(this.pieces())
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
