import { withoutFinalSlash } from '../http/path.js'
import { paramsFrom } from '../http/path-shape.js'
import type { Lead, RequestFacts } from './conditions.js'
import { enter, type Position, startAt } from './match.js'
import type { Branch, Stages } from './stages.js'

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
      const { condition } = branch.rule
      const captured = condition?.names ? paramsFrom(condition.names, position.captures) : position.captures
      const captures = condition ? ` captures ${JSON.stringify(captured)}` : ''
      return [lineFor(branch, depth, branch.rule.test ? ' if its test passes' : captures), ...nested]
    })
  return visit(branches, startAt(spellings), 0)
}

/** Whether some rule may answer a GET of this path: an `on` rule that matches, or a `before` rule that spells it out. */
export function mayAnswer({ before, on }: Stages, path: string): boolean {
  const visit = (level: readonly Branch[], outside: Position, request: RequestFacts, isGuard: boolean): boolean =>
    level.some(({ rule, runsHandler, branches }) => {
      const position = enter(rule, request, outside)
      if (position === undefined) return false
      if (!runsHandler) return visit(branches.all, position, request, isGuard)
      // A rule with no pattern around it runs for every path, so it is there to set things up.
      if (!isGuard) return position.captures.length > 0 || rule.condition !== undefined
      const spellsOut = ({ isAbsolute, segments }: Lead): boolean =>
        [isAbsolute ? '' : outside.folder, ...segments].join('/') === withoutFinalSlash(path)
      return rule.condition?.leads.some(spellsOut) === true
    })
  return [false, true].some((secure) =>
    [on, before].some((stage) => visit(stage.all, startAt([path]), { method: 'GET', secure }, stage === before)),
  )
}
