export type Flags = Record<string, string | boolean | undefined>

export interface Command {
  summary: string
  /** How the arguments that are not flags are written in the help. */
  operands?: string[]
  /** A flag with a `value` takes one; the rest are switches. */
  flags: Record<string, { value?: string; help: string }>
  load(): Promise<{ default(flags: Flags, operands: string[]): Promise<void> }>
}
