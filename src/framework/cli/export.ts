import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { join, resolve } from 'node:path'
import type { App } from '../app/app.js'
import { BUILT_PREFIX } from '../assets/built-assets.js'
import { decodePath, splitTarget } from '../http/path.js'
import { createExpressApp } from '../request/express-app.js'
import { messageOf, UsageError } from '../support/errors.js'
import { namesBelow } from '../support/files.js'
import type { Flags } from './command.js'
import { Crawl, type Report } from './export-crawl.js'
import { openForProduction } from './lifetime.js'
import { columns } from './print.js'

/** Marks a folder as one that an export may replace. */
const MARKER = '.jifty-export'

function readPaths(file: string): string[] {
  if (!existsSync(file)) throw new UsageError(`--paths needs a file with a path on each line, and there is no ${file}.`)
  return readFileSync(file, 'utf8')
    .split(/\r\n?|\n/)
    .flatMap((line, index) => {
      if (/^\s*(?:#|$)/.test(line)) return []
      try {
        return decodePath(splitTarget(line.trim().replace(/#.*/, ''))[0])
      } catch (error) {
        throw new UsageError(`${file}:${index + 1}: ${messageOf(error)}`)
      }
    })
}

/** What nothing need link to: pages with no parameter, and the files of the app and of its build. */
function startingPoints({ pages, site, staticRoots }: App): string[] {
  const files = namesBelow(join(site.root, 'public')).map((name) => `/${name}`.normalize('NFC'))
  return [
    '/',
    '/favicon.ico',
    ...pages.plainPaths(),
    ...files.filter((path) => staticRoots.find(path)),
    ...[...site.builtFiles.keys()].map((name) => BUILT_PREFIX + name),
  ]
}

function print({ needServer, leftOut, failed }: Report): void {
  const sections = { 'These need a server for part of what they do': needServer, 'Left out': leftOut, Failed: failed }
  for (const [heading, rows] of Object.entries(sections))
    if (rows.length > 0) console.log(`${heading}\n${columns(rows)}\n`)
}

async function crawlInto(folder: string, listed: ReadonlyMap<string, string>, limit: number): Promise<Report> {
  const app = await openForProduction({ logLevel: 'warn' })
  if (!app.settings.origin)
    console.log('JIFTY_ORIGIN is not set, so full URLs, as in a feed, start with http://localhost.\n')
  const crawl = new Crawl(app, createServer(createExpressApp(app)), folder)
  for (const path of startingPoints(app)) crawl.add(path)
  for (const [path, list] of listed) crawl.add(path, list)
  await crawl.run(limit).finally(() => app.services.close())
  return crawl.report
}

export default async function exportSite(flags: Flags, [typed = 'site']: string[]): Promise<void> {
  const limit = Number(flags.limit ?? 10_000)
  if (!Number.isInteger(limit) || limit < 1) throw new UsageError('--limit needs a whole number, such as 50000.')
  const list = flags.paths as string | undefined
  const listed = new Map(list ? readPaths(list).map((path) => [path, list]) : [])
  const folder = resolve(typed)
  const isOurs = (): boolean =>
    statSync(folder).isDirectory() &&
    (readdirSync(folder).every((name) => name === '.git') || existsSync(join(folder, MARKER)))
  if (existsSync(folder) && !isOurs())
    throw new UsageError(`${typed} holds files that no export wrote. Choose another folder, or empty it.`)

  // The last export stays until this one is whole.
  const draft = `${folder}.${process.pid}.draft`
  mkdirSync(draft, { recursive: true })
  process.once('exit', () => rmSync(draft, { recursive: true, force: true }))
  const report = await crawlInto(draft, listed, limit)
  print(report)
  if (report.failed.length > 0) throw new UsageError('Nothing was written. Mend what failed, and export again.')

  writeFileSync(join(draft, MARKER), '')
  // Without it, GitHub Pages leaves out /__jifty/.
  writeFileSync(join(draft, '.nojekyll'), '')
  mkdirSync(folder, { recursive: true })
  for (const name of readdirSync(folder)) if (name !== '.git') rmSync(join(folder, name), { recursive: true })
  for (const name of readdirSync(draft)) renameSync(join(draft, name), join(folder, name))
  // An app's own timer or connection must not keep the command from ending.
  process.stdout.write(`Wrote ${report.pages} pages and ${report.files} other files into ${typed}.\n`, () =>
    process.exit(),
  )
}
