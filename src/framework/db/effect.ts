import type { CompiledQuery } from 'kysely'

/** What a statement does. Raw SQL that looks like a read may still call a function that writes. */
export type Effect = 'reads' | 'seems to read' | 'locks' | 'writes'

const QUOTED_OR_COMMENT = /'[^']*'|"[^"]*"|--.*|\/\*[\s\S]*?\*\//g
const QUERY = /^[\s(]*(?:select|with|values)\b/i
const LOCK = /\bfor\s+(?:no\s+key\s+update|update|key\s+share|share)\b/gi
const WRITE = /\b(?:insert|update|delete|merge|into)\b/i

export function effectOf({ query, sql }: CompiledQuery): Effect {
  const isBuiltSelect = query.kind === 'SelectQueryNode'
  if (isBuiltSelect && !query.with && !query.endModifiers?.length) return 'reads'
  if (!isBuiltSelect && query.kind !== 'RawNode') return 'writes'
  const words = sql.replace(QUOTED_OR_COMMENT, ' ')
  const withoutLocks = words.replace(LOCK, '')
  if (!QUERY.test(words) || WRITE.test(withoutLocks)) return 'writes'
  if (withoutLocks !== words) return 'locks'
  return isBuiltSelect ? 'reads' : 'seems to read'
}
