import type { RequestFacts } from './conditions.js'
import type { Rule } from './rules.js'

/** Where a walk through nested rules has got to. */
export interface Position {
  /** The path, then any other spellings that reach the same page or file. */
  spellings: readonly string[]
  folder: string
  captures: readonly string[]
}

export function startAt(spellings: readonly string[]): Position {
  return { spellings, folder: '', captures: [] }
}

/** The position inside a rule, if its pattern matches. A `when` rule's test is the caller's to run. */
export function enter(rule: Rule, request: RequestFacts, position: Position): Position | undefined {
  if (rule.condition === undefined) return position
  const { spellings, folder } = position
  for (const path of spellings) {
    const match = rule.condition.match(request, path, folder, rule.kind === 'on')
    if (match === undefined) continue
    const inside = rule.kind === 'under' ? path.slice(0, match.end).replace(/\/$/, '') : folder
    return { spellings, folder: inside, captures: match.captures }
  }
  return undefined
}
