// All that the framework and its plugins say to visitors. Run by itself, it brings the stock catalogues up to that.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { fileURLToPath } from 'node:url'
import { App } from '../lib/app/app.js'
import { resolveSettings } from '../lib/app/config.js'
import { Services } from '../lib/app/services.js'
import { declaredIn } from '../lib/cli/po-declared.js'
import { scanFiles, sourceFilesIn } from '../lib/cli/po-extract.js'
import { mergeCatalogue } from '../lib/cli/po-merge.js'
import { parsePo, writePo } from '../lib/i18n/po.js'
import { admin } from '../lib/plugins/admin/index.js'
import { comments } from '../lib/plugins/comments/index.js'
import { passwords } from '../lib/plugins/passwords/index.js'
import { rest } from '../lib/plugins/rest/index.js'
import { signOn } from '../lib/plugins/sign-on/index.js'

const FRAMEWORK = fileURLToPath(new URL('../src/framework', import.meta.url))
const FOR_PROGRAMMERS =
  /^\/(?:cli|client|db|jobs|schema|testing|vite|templates\/starter)\/|^\/(?:mail\/smtp|mail\/mail-job|app\/log|support\/halt)/

export async function stockText() {
  const providers = { any: { label: 'Any', issuer: 'https://example.com', clientId: 'any' } }
  const plugins = [passwords(), signOn({ providers }), comments(), rest(), admin()]
  const services = new Services(resolveSettings(tmpdir(), { plugins }), false)
  const app = new App({ root: tmpdir(), files: [], builtFiles: new Map() }, new Map(), services)
  const files = sourceFilesIn(FRAMEWORK).filter((file) => !FOR_PROGRAMMERS.test(file.slice(FRAMEWORK.length)))
  const { found, untranslatable } = scanFiles(files)
  const sources = [...found, ...(await declaredIn(app))].map(({ source }) => source)
  await services.close()
  return { sources: [...new Set(sources)].sort(), untranslatable }
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const found = (await stockText()).sources.map((source) => ({ source, place: 'The framework' }))
  for (const name of readdirSync(`${FRAMEWORK}/locales`)) {
    const file = `${FRAMEWORK}/locales/${name}`
    const entries = mergeCatalogue(name.replace('.po', ''), parsePo(readFileSync(file), file), found)
    const kept = entries.filter(({ isObsolete }) => !isObsolete)
    writeFileSync(file, writePo(kept.map((entry) => (entry.source ? { ...entry, comments: [] } : entry))))
  }
}
