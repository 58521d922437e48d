// A page is written straight into UTF-8. Joining strings, flattening them and encoding the result costs twice as much.
import { ENTITIES, escapeHtml } from './escape.js'

/** Markup that has been encoded once. It is held eight bytes to a number, and no valid UTF-8 reads as NaN. */
export class Encoded {
  readonly length: number
  readonly words: number[]

  constructor(text: string) {
    const bytes = Buffer.from(text)
    this.length = bytes.length
    const padded = new DataView(new ArrayBuffer(Math.ceil(bytes.length / 8) * 8))
    bytes.copy(new Uint8Array(padded.buffer))
    this.words = Array.from({ length: padded.byteLength / 8 }, (_, index) => padded.getFloat64(index * 8, true))
  }
}

const LAST_ESCAPED = Math.max(...Object.keys(ENTITIES).map((character) => character.charCodeAt(0)))
const ENCODED_ENTITIES = Array.from({ length: LAST_ESCAPED + 1 }, (_, code) => {
  const entity = ENTITIES[String.fromCharCode(code)]
  return entity === undefined ? undefined : new Encoded(entity)
})
/** Up to this length, a loop is quicker than a call into Node. */
const SHORT = 64
const FIRST_SIZE = 2 ** 15
const MOST_SPARE_BYTES = 2 ** 24
const NO_ROOM = Buffer.alloc(0)

const viewOf = (buffer: Buffer): DataView => new DataView(buffer.buffer, buffer.byteOffset, buffer.length)
const NO_VIEW = viewOf(NO_ROOM)

/** Memory that earlier renders have given back. Nothing is read from it that has not been written anew. */
const spare: Array<[Buffer, DataView]> = []
let spareBytes = 0

/** A buffer that grows as it is written to. */
export class Bytes {
  length = 0
  #buffer: Buffer = NO_ROOM
  #view = NO_VIEW
  #room = 0

  constructor() {
    const reused = spare.pop()
    if (reused === undefined) return
    this.#buffer = reused[0]
    this.#view = reused[1]
    this.#room = this.#buffer.length
    spareBytes -= this.#room
  }

  encoded({ length, words }: Encoded): void {
    if (length === 0) return
    this.#makeRoom(length + 8)
    const view = this.#view
    for (let index = 0, at = this.length; index < words.length; index++, at += 8)
      view.setFloat64(at, words[index] as number, true)
    this.length += length
  }

  /** As it is. */
  text(text: string): void {
    if (text.length > SHORT || !this.#copyAscii(text)) this.#encode(text)
  }

  /** As `escapeHtml` would give it. */
  escaped(text: string): void {
    if (text.length > SHORT * 2 || !this.#escapeAscii(text)) this.#encode(escapeHtml(text))
  }

  /** Writes again what lies between two offsets. */
  repeat(start: number, end: number): void {
    this.#makeRoom(end - start)
    this.#buffer.copyWithin(this.length, start, end)
    this.length += end - start
  }

  /** Removes all from `start` on, and gives it as text. */
  takeText(start: number): string {
    const text = this.#buffer.toString('utf8', start, this.length)
    this.length = start
    return text
  }

  /** All from `start` on. It is no copy, so it is good only until `release`. */
  peek(start: number): Buffer {
    return this.#buffer.subarray(start, this.length)
  }

  /** Hands its memory on to another render. */
  release(): void {
    if (this.#room > 0 && spareBytes + this.#room <= MOST_SPARE_BYTES) {
      spare.push([this.#buffer, this.#view])
      spareBytes += this.#room
    }
    this.#buffer = NO_ROOM
    this.#view = NO_VIEW
    this.#room = this.length = 0
  }

  /** Gives false, having written nothing, if the text is not all ASCII. So does the next. */
  #copyAscii(text: string): boolean {
    const { length } = text
    this.#makeRoom(length)
    const view = this.#view
    let at = this.length
    for (let index = 0; index < length; index++) {
      const code = text.charCodeAt(index)
      if (code > 127) return false
      view.setUint8(at++, code)
    }
    this.length = at
    return true
  }

  #escapeAscii(text: string): boolean {
    const { length } = text
    this.#makeRoom(length * 8)
    const view = this.#view
    let at = this.length
    for (let index = 0; index < length; index++) {
      const code = text.charCodeAt(index)
      if (code > 127) return false
      const entity = code > LAST_ESCAPED ? undefined : ENCODED_ENTITIES[code]
      if (entity === undefined) view.setUint8(at++, code)
      else {
        view.setFloat64(at, entity.words[0] as number, true)
        at += entity.length
      }
    }
    this.length = at
    return true
  }

  #encode(text: string): void {
    this.#makeRoom(text.length * 3)
    this.length += this.#buffer.write(text, this.length)
  }

  #makeRoom(more: number): void {
    if (this.length + more > this.#room) this.#grow(more)
  }

  #grow(more: number): void {
    const larger = Buffer.allocUnsafeSlow(Math.max(FIRST_SIZE, this.length + more, this.#buffer.length * 2))
    this.#buffer.copy(larger, 0, 0, this.length)
    this.#buffer = larger
    this.#view = viewOf(larger)
    this.#room = larger.length
  }
}
