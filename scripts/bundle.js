// Joins the small files of lib/ that always load together. Node takes about 2 ms for each module, and a browser a request.
import { copyFileSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs'
import { isAbsolute, posix, relative, resolve } from 'node:path'
import { rolldown } from 'rolldown'

const nameOf = (file) => relative('lib', file).replaceAll('\\', '/').replace(/\.js$/, '')
/** Packages of many files. Where an app needs the installed Kysely, db/query-builder.ts loads that too. */
const BUNDLED_PACKAGES = ['kysely']
const isPackage = (id) => !id.startsWith('.') && !isAbsolute(id)

/** Gives the bundler and what it has read. What is imported on demand stays a file of its own. */
async function read(files, packages = []) {
  const seen = []
  const bundler = await rolldown({
    input: Object.fromEntries(files.map((file) => [nameOf(file), resolve(file)])),
    external: (id) => isPackage(id) && !packages.includes(id),
    makeAbsoluteExternalsRelative: false,
    preserveEntrySignatures: 'allow-extension',
    platform: 'neutral',
    plugins: [
      {
        name: 'on-demand',
        moduleParsed: ({ id }) => void seen.push(id),
        resolveDynamicImport(id, importer) {
          if (isPackage(id)) return false
          return { id: `../${posix.join(posix.dirname(nameOf(importer)), id)}`, external: true }
        },
      },
    ],
  })
  return { bundler, seen }
}

async function importedBy(...files) {
  const { bundler, seen } = await read(files)
  await bundler.generate()
  return seen
}

/** Each file stays, as a list of what it exports. The bundle is as deep as they are, for URLs that are relative to it. */
async function bundleServer() {
  const files = await importedBy('lib/index.js', 'lib/internal.js', 'lib/db/sqlite.js')
  // The command reads its flags and the environment before it loads the rest.
  const early = await importedBy('lib/cli/main.js', 'lib/cli/start.js')
  const groups = [
    { name: 'early', test: (id) => early.includes(id) && id !== resolve('lib/cli/main.js') },
    { name: 'server', test: (id) => !early.includes(id) },
  ].map((group) => ({ ...group, includeDependenciesRecursively: false }))
  const { bundler } = await read([...files, ...early], BUNDLED_PACKAGES)
  await bundler.write({
    dir: 'lib',
    chunkFileNames: 'bundle/[name].js',
    keepNames: true,
    comments: false,
    codeSplitting: { groups },
  })
}

/**
 * Each entry gets its own copy of the helpers that it needs, as a shared chunk would cost a page another round trip.
 * Only the script for development has to share the runtime's state.
 */
async function bundleClient() {
  const extras = readdirSync('lib/client/extras').filter((name) => name.endsWith('.js') && name !== 'start-once.js')
  const groups = [['index.js', 'dev.js'], ['islands.js'], ...extras.map((name) => [`extras/${name}`])]
  const bundlers = await Promise.all(groups.map((names) => read(names.map((name) => `lib/client/${name}`))))
  const outputs = []
  for (const { bundler } of bundlers)
    outputs.push(...(await bundler.generate({ chunkFileNames: 'client/morph.js' })).output)
  for (const name of readdirSync('lib/client', { recursive: true }))
    if (name.endsWith('.js')) rmSync(`lib/client/${name}`)
  for (const { fileName, code } of outputs) writeFileSync(`lib/${fileName}`, code)
}

/** Each plugin becomes its index.js. */
async function bundlePlugins() {
  const { bundler, seen } = await read(readdirSync('lib/plugins').map((name) => `lib/plugins/${name}/index.js`))
  const { output } = await bundler.generate({ chunkFileNames: 'plugins/shared/[name].js', keepNames: true })
  for (const file of seen) rmSync(file)
  mkdirSync('lib/plugins/shared')
  for (const { fileName, code } of output) writeFileSync(`lib/${fileName}`, code)
}

await bundleClient()
await bundlePlugins()
await bundleServer()
for (const name of BUNDLED_PACKAGES) copyFileSync(`node_modules/${name}/LICENSE`, `lib/bundle/${name}.LICENSE`)
