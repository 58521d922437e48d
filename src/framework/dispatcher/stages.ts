import { RuleIndex } from './rule-index.js'
import type { Dispatcher, Placement, Rule } from './rules.js'

export const STAGES = ['before', 'on', 'after'] as const
export type Stage = (typeof STAGES)[number]

/** A rule, cut down to what it does in one stage. */
export interface Branch {
  rule: Rule
  runsHandler: boolean
  branches: RuleIndex<Branch>
}

export type Stages = Record<Stage, RuleIndex<Branch>>

interface Owner {
  /** Absent for the app. */
  name?: string
  dispatcher?: Dispatcher
}

/** A handler runs in the stage of the nearest enclosing `before` or `after`, and otherwise in `on`. */
function branchesFor(stage: Stage, rules: readonly Rule[], inherited: Stage): RuleIndex<Branch> {
  const kept = rules.flatMap((rule) => {
    const own = rule.kind === 'before' || rule.kind === 'after' ? rule.kind : inherited
    const branches = branchesFor(stage, rule.rules, own)
    const runsHandler = rule.handler !== undefined && own === stage
    return runsHandler || branches.all.length > 0 ? [{ rule, runsHandler, branches }] : []
  })
  return new RuleIndex(kept, ({ rule }) => rule.condition?.leads)
}

function isNamed(owner: Owner, name: Placement['plugin']): boolean {
  return name instanceof RegExp ? owner.name !== undefined && owner.name.search(name) >= 0 : owner.name === name
}

/** Orders all rules: each plugin's in turn, then the app's, with placed rules beside the owner they name. */
export function arrangeStages(plugins: readonly Owner[], app: Dispatcher | undefined): Stages {
  const owners: Owner[] = [...plugins, { dispatcher: app }]
  const placed = owners.flatMap((author) =>
    (author.dispatcher?.placements ?? []).map(({ side, plugin, rules }) => ({
      side,
      rules,
      // A guard must not vanish because the plugin it names is absent.
      beside: owners.find((owner) => isNamed(owner, plugin)) ?? author,
    })),
  )
  const rules = owners.flatMap((owner) => {
    const at = (side: Placement['side']): Rule[] =>
      placed.filter((entry) => entry.beside === owner && entry.side === side).flatMap((entry) => entry.rules)
    return [...at('before'), ...(owner.dispatcher?.rules ?? []), ...at('after')]
  })
  return {
    before: branchesFor('before', rules, 'on'),
    on: branchesFor('on', rules, 'on'),
    after: branchesFor('after', rules, 'on'),
  }
}
