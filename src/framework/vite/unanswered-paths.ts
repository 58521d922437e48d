// A program: reads a JSON list of paths, and writes those that the built app in this folder cannot answer.
import { json } from 'node:stream/consumers'
import { App, loadAppModules, settingsOf } from '../app/app.js'
import { loadBuiltSite } from '../app/built-site.js'
import { Services } from '../app/services.js'
import { mayAnswer } from '../dispatcher/describe.js'
import { FRAMEWORK_PREFIX } from '../html/base-path.js'

const paths = (await json(process.stdin)) as string[]
const site = await loadBuiltSite(process.cwd())
const modules = await loadAppModules(site)
// The app is never started, and a build must not reach the stores that the environment names.
const settings = settingsOf(site, modules, { database: '', stores: { cas: 'memory', bus: 'database' } })
const { pages, staticRoots, stages } = new App(site, modules, new Services(settings, false))
const isAnswered = (path: string): boolean =>
  Boolean(path.startsWith(FRAMEWORK_PREFIX) || pages.byUrl(path) || staticRoots.find(path) || mayAnswer(stages, path))
// The marks part the answer from whatever the app has printed.
process.stdout.write(`\0${JSON.stringify(paths.filter((path) => !isAnswered(path)))}\0`, () => process.exit())
