import type { App } from '../app/app.js'
import type { RequestFacts } from '../dispatcher/conditions.js'
import { listRules, matchingRules, type RuleLine } from '../dispatcher/describe.js'
import { STAGES, type Stage } from '../dispatcher/stages.js'
import { decodePath, splitTarget } from '../http/path.js'
import { UsageError } from '../support/errors.js'
import { hasUrl } from '../view/page-index.js'
import type { Flags } from './command.js'
import { withApp } from './open-app.js'
import { columns } from './print.js'

function section(heading: string, rows: string[][]): string {
  return `${heading}\n${rows.length > 0 ? columns(rows) : '  none'}`
}

function stageSection(stage: Stage, lines: RuleLine[]): string {
  return section(
    `Rules in the ${stage} stage`,
    lines.map(({ text, place }) => [text, place]),
  )
}

function describeAll({ pages, stages }: App): string[] {
  const rows = pages.list().map(([path, { source }]) => [path, source, hasUrl(path) ? '' : '(no URL)'])
  return [section('Pages', rows), ...STAGES.map((stage) => stageSection(stage, listRules(stages[stage].all)))]
}

function describePath({ pages, stages, staticRoots, settings }: App, request: RequestFacts, path: string): string[] {
  const file = ['GET', 'HEAD'].includes(request.method) ? staticRoots.find(path) : undefined
  const rules = (stage: Stage, spellings = file?.spellings ?? pages.spellings(path)): string =>
    stageSection(stage, matchingRules(stages[stage].all, request, spellings))
  const heading = `${request.method} ${path}`
  if (file) {
    const served = section('Static file', [[file.file]])
    return settings.static.throughRules ? [heading, rules('before'), served, rules('after')] : [heading, served]
  }
  const { source = 'none: 404', params } = pages.byUrl(path) ?? {}
  const page = section('Page, unless a rule ends the request', [[source, ...(params ? [JSON.stringify(params)] : [])]])
  return [heading, rules('before'), rules('on', [path]), page, rules('after')]
}

function readPath(typed: string): string {
  try {
    return decodePath(splitTarget(typed)[0])
  } catch (error) {
    throw new UsageError((error as Error).message)
  }
}

export default async function routes(flags: Flags, [typed]: string[]): Promise<void> {
  const path = typed === undefined ? undefined : readPath(typed)

  const request = { method: String(flags.method ?? 'GET').toUpperCase(), secure: flags.https === true }
  await withApp(flags, false, (app) =>
    console.log((path === undefined ? describeAll(app) : describePath(app, request, path)).join('\n\n')),
  )
}
