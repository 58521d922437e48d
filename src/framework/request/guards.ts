import type { Outcome } from './context.js'
import type { RequestContext } from './request-context.js'

/** Runs the `before` rules of a path that the request is for. Its `after` rules will follow the reply. */
export function runBeforeRules(ctx: RequestContext, spellings: readonly string[]): Promise<void> | undefined {
  ctx.guarded.push(spellings)
  return ctx.rules.run('before', spellings)
}

/** Runs the `before` rules of further paths as a GET would. Returns the outcome of one that refuses. */
export async function passGuards(ctx: RequestContext, paths: readonly string[]): Promise<Outcome | undefined> {
  const page = ctx.path
  const passedAsGet = ctx.method === 'GET' ? ctx.dispatched : []
  const pending = [...new Set([...ctx.dispatched, ...paths])].filter((path) => !passedAsGet.includes(path))
  ctx.method = 'GET'
  for (const path of pending) {
    ctx.path = path
    try {
      await ctx.rules.run('before', ctx.app.pages.spellings(path))
    } finally {
      ctx.path = page
    }
    if (ctx.outcome?.kind === 'dispatch') {
      const leadsElsewhereNow = !pending.includes(ctx.outcome.path)
      if (leadsElsewhereNow) return ctx.redirection(ctx.pageUrl)
      ctx.outcome = undefined
    }
    if (ctx.isDecided) return ctx.outcome ?? { kind: 'show' }
  }
  return undefined
}
