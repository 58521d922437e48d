import { Bytes } from './bytes.js'
import { Draft, type Mark, needKeys, Output } from './output.js'

/** The result of a render. Take either its bytes or its `html`, as its memory then goes to the next. */
export class Rendered {
  #html: string | undefined

  constructor(
    private readonly bytes: Bytes,
    private readonly start: number,
    readonly marks: readonly Mark[],
  ) {}

  static of(html: string, marks: readonly Mark[]): Rendered {
    const bytes = new Bytes()
    bytes.text(html)
    return new Rendered(bytes, 0, marks)
  }

  /** `use` must not keep the buffer. */
  takeBytes<T>(use: (buffer: Buffer) => T): T {
    const result = use(this.bytes.peek(this.start))
    this.bytes.release()
    return result
  }

  get html(): string {
    this.#html ??= this.takeBytes(String)
    return this.#html
  }
}

const NO_MARKS: readonly Mark[] = []

interface Task {
  phase: number
  run(marks: readonly Mark[]): void
}

/** One render: counts the promises in flight, and runs deferred work when none is left. */
export class RenderPass {
  readonly output = new Output(new Draft())

  finished = false
  /** Set when a mark has been added, or a stretch cleared. */
  marksAreStale = false
  #marks = NO_MARKS
  /** How many pieces of work have been left for later, done or not. */
  postponed = 0
  #waiting = 1
  #deferred: Task[] = []

  constructor(
    readonly base: string,
    private readonly resolve: (rendered: Rendered) => void,
    private readonly reject: (error: unknown) => void,
  ) {}

  wait(): void {
    this.#waiting++
    this.postponed++
  }

  defer(task: Task): void {
    this.#deferred.push(task)
    this.postponed++
  }

  fail(error: unknown): void {
    this.finished = true
    this.reject(error)
  }

  settle(): void {
    if (--this.#waiting > 0 || this.finished) return
    if (this.marksAreStale) this.#marks = this.output.marks()
    this.marksAreStale = false
    const marks = this.#marks
    if (this.#deferred.length === 0) {
      this.#finish(marks)
      return
    }
    const tasks = this.#deferred
    let phase = Number.POSITIVE_INFINITY
    for (const task of tasks) phase = Math.min(phase, task.phase)
    this.#deferred = []
    this.wait()
    for (const task of tasks) {
      if (task.phase === phase) task.run(marks)
      else this.#deferred.push(task)
    }
    this.settle()
  }

  #finish(marks: readonly Mark[]): void {
    this.finished = true
    try {
      const { output } = this
      this.resolve(new Rendered(output.draft, output.assemble(needKeys(marks)), marks))
    } catch (error) {
      this.reject(error)
    }
  }
}
