import { joinPieces, type Mark, needKeys, Output } from './output.js'

export interface Rendered {
  html: string
  /** The same text, in pieces that are cheaper to send than one long string. */
  pieces?: readonly string[]
  marks: readonly Mark[]
}

const NO_MARKS: readonly Mark[] = []

interface Task {
  phase: number
  run(marks: readonly Mark[]): void
}

/** One render: counts the promises in flight, and runs deferred work when none is left. */
export class RenderPass {
  readonly output = new Output()

  finished = false
  hasMarks = false
  #waiting = 1
  #deferred: Task[] = []

  constructor(
    readonly base: string,

    private readonly resolve: (rendered: Rendered) => void,
    private readonly reject: (error: unknown) => void,
  ) {}

  wait(): void {
    this.#waiting++
  }

  defer(task: Task): void {
    this.#deferred.push(task)
  }

  fail(error: unknown): void {
    this.finished = true
    this.reject(error)
  }

  settle(): void {
    if (--this.#waiting > 0 || this.finished) return
    const marks = this.hasMarks ? this.output.marks() : NO_MARKS
    if (this.#deferred.length === 0) {
      this.finished = true
      const pieces = this.output.pieces(needKeys(marks))
      this.resolve({ html: joinPieces(pieces), pieces, marks })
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
}
