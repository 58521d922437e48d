import type { RequestFacts } from './conditions.js'
import { enter, type Position, startAt } from './match.js'
import type { Branch } from './stages.js'

export interface RuleLine {
  text: string
  place: string
}

function lineFor({ rule }: Branch, depth: number, note = ''): RuleLine {
  return { text: `${'  '.repeat(depth)}${rule.kind}(${rule.condition?.label ?? '…'})${note}`, place: rule.place }
}

export function listRules(branches: readonly Branch[], depth = 0): RuleLine[] {
  return branches.flatMap((branch) => [lineFor(branch, depth), ...listRules(branch.branches.all, depth + 1)])
}

/** The rules that match, in running order. No handler or test is run. */
export function matchingRules(
  branches: readonly Branch[],
  request: RequestFacts,
  spellings: readonly string[],
): RuleLine[] {
  const visit = (level: readonly Branch[], outside: Position, depth: number): RuleLine[] =>
    level.flatMap((branch) => {
      const position = enter(branch.rule, request, outside)
      if (position === undefined) return []
      const nested = visit(branch.branches.all, position, depth + 1)
      if (!branch.runsHandler && nested.length === 0) return []
      const captures = branch.rule.condition ? ` captures ${JSON.stringify(position.captures)}` : ''
      return [lineFor(branch, depth, branch.rule.test ? ' if its test passes' : captures), ...nested]
    })
  return visit(branches, startAt(spellings), 0)
}
