/** Something that content tells the rest of the page, such as a title. It keeps its place in document order. */
export class Mark {
  /** Markup that belongs to the mark, and does not appear where the mark stands. */
  content: Output | undefined
}

/** A stretch of the page. Work that finishes later gets a stretch of its own, so order never depends on timing. */
export class Output {
  /** The text after the last part. */
  html = ''
  #parts: Array<string | Output | Mark> = []

  add(part: Output | Mark): void {
    this.#parts.push(this.html, part)
    this.html = ''
  }

  reserve(): Output {
    const later = new Output()
    this.add(later)
    return later
  }

  clear(): void {
    this.#parts = []
    this.html = ''
  }

  text(): string {
    let text = ''
    for (const part of this.#parts) {
      if (typeof part === 'string') text += part
      else if (part instanceof Output) text += part.text()
    }
    return text + this.html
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
