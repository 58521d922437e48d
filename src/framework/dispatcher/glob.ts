import { parseGlob, type Token } from './glob-syntax.js'

export interface Match {
  captures: string[]
  /** The index in the path at which the match ends. */
  end: number
}

type Instruction =
  | { op: 'text'; text: string }
  | { op: 'character'; test: RegExp }
  /** Carries on, and tries `otherwise` if that fails. */
  | { op: 'fork'; otherwise: number }
  | { op: 'jump'; to: number }
  | { op: 'save'; slot: number }

const CHARACTERS = { anything: /./suy, name: /[^/]/uy, digit: /\d/y }

class Compiler {
  readonly program: Instruction[] = []
  slots = 0

  add(token: Token): void {
    if (token.kind === 'text') this.program.push({ op: 'text', text: token.text })
    else if (token.kind === 'class') this.program.push({ op: 'character', test: token.test })
    else if (token.kind === 'choice') this.#addChoice(token.options)
    else this.#addWildcard(CHARACTERS[token.accepts], token.least, token.most)
  }

  #addWildcard(test: RegExp, least: number, most: number): void {
    const { program } = this
    program.push({ op: 'save', slot: this.slots++ })
    for (let count = 0; count < least; count++) program.push({ op: 'character', test })
    const loop = program.length
    if (most > least)
      program.push({ op: 'fork', otherwise: loop + 3 }, { op: 'character', test }, { op: 'jump', to: loop })
    program.push({ op: 'save', slot: this.slots++ })
  }

  #addChoice(options: Token[][]): void {
    const exits = options.map((option, index) => {
      const fork = { op: 'fork' as const, otherwise: 0 }
      const exit = { op: 'jump' as const, to: 0 }
      if (index < options.length - 1) this.program.push(fork)
      for (const token of option) this.add(token)
      fork.otherwise = this.program.push(exit)
      return exit
    })
    for (const exit of exits) exit.to = this.program.length
  }
}

/**
 * A path pattern, compiled once. Matching backtracks like a regular expression, but tries no fork twice at one
 * position, so its time is linear in the path's length however many stars there are.
 */
export class Glob {
  readonly isAbsolute: boolean
  /** The whole segments that every match starts with. */
  readonly segments: string[]
  readonly #prefix: string
  readonly #isEmpty: boolean
  readonly #program: Instruction[]
  readonly #slots: number

  constructor(source: string) {
    const glob = source.normalize('NFC').replace(/\/+/g, '/').replace(/\/$/, '')
    const tokens = parseGlob(glob)
    const compiler = new Compiler()
    for (const token of tokens) compiler.add(token)
    this.isAbsolute = glob.startsWith('/')
    this.#prefix = tokens[0]?.kind === 'text' ? tokens[0].text : ''
    this.segments = this.#prefix
      .split('/')
      .slice(0, tokens.length > 1 ? -1 : undefined)
      .filter(Boolean)
    this.#isEmpty = glob === ''
    this.#program = compiler.program
    this.#slots = compiler.slots
  }

  /** Matches all of `path` if `whole`, else its leading segments. A relative pattern starts after `folder`. */
  match(path: string, folder: string, whole: boolean): Match | undefined {
    let start = this.isAbsolute ? 0 : folder.length
    if (!this.isAbsolute && !this.#isEmpty && path[start++] !== '/') return undefined
    if (!path.startsWith(this.#prefix, start)) return undefined
    const saved: number[] = []
    const end = this.#run(path, start, whole, saved)
    if (end < 0) return undefined
    if (this.#slots === 0) return { captures: [path.slice(start, whole ? path.length : end)], end }
    const captures: string[] = []
    for (let slot = 0; slot < this.#slots; slot += 2) captures.push(path.slice(saved[slot] ?? 0, saved[slot + 1] ?? 0))
    return { captures, end }
  }

  /** Returns where the match ends, or -1. */
  #run(path: string, start: number, whole: boolean, saved: number[]): number {
    const program = this.#program
    // Pairs of an instruction and a position; a negative instruction restores a slot instead.
    const untried = [0, start]
    let tried: Set<number> | undefined
    while (untried.length > 0) {
      let at = untried.pop() as number
      let step = untried.pop() as number
      if (step < 0) saved[~step] = at
      while (step >= 0) {
        const instruction = program[step++]
        if (instruction === undefined) {
          if (at === path.length || (path[at] === '/' && (!whole || at + 1 === path.length))) return at
          break
        }
        if (instruction.op === 'text') {
          if (!path.startsWith(instruction.text, at)) break
          at += instruction.text.length
        } else if (instruction.op === 'character') {
          instruction.test.lastIndex = at
          if (!instruction.test.test(path)) break
          at = instruction.test.lastIndex
        } else if (instruction.op === 'fork') {
          const state = at * (program.length + 1) + step
          tried ??= new Set()
          if (tried.has(state)) break
          tried.add(state)
          untried.push(instruction.otherwise, at)
        } else if (instruction.op === 'jump') {
          step = instruction.to
        } else {
          untried.push(~instruction.slot, saved[instruction.slot] ?? 0)
          saved[instruction.slot] = at
        }
      }
    }
    return -1
  }
}
