// The inspector's pages. They are served by an app of their own, so no rule or layout of the user's is in their way.
import type { ViteDevServer } from 'vite'
import type { App } from '../../app/app.js'
import { observe } from '../../support/trace.js'
import type { PageComponent } from '../../view/page.js'
import type { PageEntry } from '../../view/page-index.js'
import { renderErrorReport } from '../dev-error.js'
import { errorFrom } from './browser-errors.js'
import { followModelCalls } from './model-calls.js'
import { INSPECTOR_PATH, Recorder } from './recorder.js'
import { renderVisit, renderVisits } from './screens.js'

export { INSPECTOR_PATH }

/** One for the process, so that it outlasts a restart of Vite. */
const recorder = new Recorder()

export function startRecording(root: string): void {
  if (recorder.root === '') followModelCalls(recorder)
  recorder.root = root
  observe(recorder)
}

/** What halos are labelled with. */
function placesIn(app: App | undefined): object {
  const placesOf = (all: Iterable<[string, { place: string }]> = []): object =>
    Object.fromEntries([...all].map(([name, { place }]) => [name, place]))
  return {
    regions: placesOf(app?.registry.regions),
    actions: placesOf(app?.registry.actions),
    forms: Object.fromEntries(recorder.forms.entries()),
  }
}

export function inspectorPages(server: ViteDevServer, app: () => App | undefined): Array<[string, PageEntry]> {
  const pages: Record<string, PageComponent> = {
    '': ({ ctx }) => {
      const id = ctx.get('id')
      const visit = recorder.visits.find((own) => own.id === id)
      return visit ? renderVisit(visit, server.config.root) : renderVisits(recorder.visits)
    },
    '/places': ({ ctx }) => ctx.json(placesIn(app())),
    '/crash': async ({ ctx }) => renderErrorReport(errorFrom(server, await ctx.readJson()), server.config.root),
  }
  return Object.entries(pages).map(([path, page]) => [
    INSPECTOR_PATH + path,
    { source: 'development only', load: () => ({ default: page }) },
  ])
}
