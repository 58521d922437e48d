import { Bytes } from './bytes.js'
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

/** Markup that is written last of all, when it is certain which others of its kind are sent along with it. */
export abstract class LateText {
  /** `all` are in document order, and this is one of them. */
  abstract write(bytes: Bytes, all: readonly LateText[]): void
}

class Key {
  constructor(readonly key: unknown) {}
}

/** All that one render has written, in the order of time. */
export class Draft extends Bytes {
  /** The parts of the stretch that has been written to since `from`. */
  open: Part[] | undefined = undefined
  from = 0

  /** Notes in the open stretch what has been written for it. */
  close(): void {
    if (this.length > this.from) this.open?.push(this.from, this.length)
    this.open = undefined
  }
}

/** Numbers come in pairs, as offsets in the draft. */
type Part = number | Output | Mark | LateText | Key

/** A stretch of the page. Work that finishes later gets a stretch of its own, so order never depends on timing. */
export class Output {
  #parts: Part[] = []

  /** `finish` changes the stretch's text once all of it is there. */
  constructor(
    readonly draft: Draft,
    private readonly finish?: (text: string) => string,
  ) {}

  /** Where to write this stretch's next bytes, until anything else is done with any stretch. */
  get bytes(): Bytes {
    const { draft } = this
    if (draft.open !== this.#parts) {
      draft.close()
      draft.open = this.#parts
      draft.from = draft.length
    }
    return draft
  }

  add(part: Output | Mark | LateText | Key): void {
    this.draft.close()
    this.#parts.push(part)
  }

  /** Only the end of a render shows whether keys are needed, so until then their places are merely noted. */
  noteKey(key: unknown): void {
    this.add(new Key(key))
  }

  reserve(finish?: (text: string) => string): Output {
    const later = new Output(this.draft, finish)
    this.add(later)
    return later
  }

  clear(): void {
    this.#parts = []
  }

  /** Writes the stretch in its order at the end of the draft, and gives the offset where that starts. */
  assemble(withKeys: boolean): number {
    this.draft.close()
    const start = this.draft.length
    this.#assemble(withKeys, this.#lateTexts([]))
    return start
  }

  text(withKeys: boolean): string {
    return this.draft.takeText(this.assemble(withKeys))
  }

  marks(found: Mark[] = []): Mark[] {
    for (const part of this.#parts) {
      if (typeof part === 'number') continue
      if (part instanceof Output) {
        part.marks(found)
      } else if (part instanceof Mark) {
        found.push(part)
        part.content?.marks(found)
      }
    }
    return found
  }

  #assemble(withKeys: boolean, late: readonly LateText[]): void {
    const [{ draft }, parts] = [this, this.#parts]
    for (let index = 0; index < parts.length; index++) {
      const part = parts[index]
      if (typeof part === 'number') draft.repeat(part, parts[++index] as number)
      else if (part instanceof Output && part.finish) draft.text(part.finish(part.text(false)))
      else if (part instanceof Output) part.#assemble(withKeys, late)
      else if (part instanceof LateText) part.write(draft, late)
      else if (withKeys && part instanceof Key) draft.text(keyComment(part.key))
    }
  }

  #lateTexts(found: LateText[]): LateText[] {
    for (const part of this.#parts) {
      if (typeof part === 'number') continue
      if (part instanceof LateText) found.push(part)
      else if (part instanceof Output && !part.finish) part.#lateTexts(found)
    }
    return found
  }
}
