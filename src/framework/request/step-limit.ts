const MOST_STEPS = 20

/** The paths and pages that one request has been sent to. Too many are a loop. */
export class StepLimit {
  readonly #steps: string[] = []

  add(step: string): void {
    if (this.#steps.push(step) <= MOST_STEPS) return
    const repeat = this.#steps.findIndex((earlier, index) => this.#steps.indexOf(earlier) < index)
    const chain = repeat < 0 ? this.#steps : this.#steps.slice(0, repeat + 1)
    throw new Error(`Dispatch loop: ${chain.join(' → ')} → … Make one of these rules show a page instead.`)
  }
}
