import { mkdirSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { createBuilder, type Plugin, type ViteBuilder } from 'vite'
import type { BuildManifest } from '../app/built-site.js'
import { messageOf } from '../support/errors.js'
import { entriesPlugin, listAssets } from './build.js'
import { packCatalogues } from './catalogues.js'
import { commandsPlugin, findCommands } from './commands.js'
import { installBuild, STAGING_FOLDER } from './install-build.js'
import { indexPageFiles, type LiteralLink, literalLinksPlugin, warnOfDeadLinks } from './literal-links.js'
import { sourceUrlsPlugin } from './source-urls.js'

// Vike reads its settings only from + files, in a folder that is neither hidden nor node_modules.
const SETTINGS_FOLDER = 'jifty-build'
const SETTINGS_FILES = {
  '+config.js': 'export default { meta: { Page: { env: { server: true, client: false } } } }\n',
  '+Page.js': 'export default null\n',
  '+onRenderHtml.js': "export default () => ''\n",
}

/**
 * Vike builds the browser side and then the server, gives each stylesheet a hashed file of its own, and moves what
 * server-only modules import over to the browser side. Its + files exist only while it runs.
 */
async function buildWithVike({ config, environments }: ViteBuilder, commands: readonly string[]): Promise<void> {
  const { root, inlineConfig } = config
  const pages = indexPageFiles(config)
  for (const environment of Object.values(environments)) environment.isBuilt = true
  const folder = join(root, SETTINGS_FOLDER)
  const cleanUp = (): void => {
    for (const name of [SETTINGS_FOLDER, STAGING_FOLDER]) rmSync(join(root, name), { recursive: true, force: true })
  }
  cleanUp()
  process.once('exit', cleanUp)
  mkdirSync(folder, { recursive: true })
  for (const [name, content] of Object.entries(SETTINGS_FILES)) writeFileSync(join(folder, name), content)

  const { default: vike } = await import('vike/plugin')
  const manifest: BuildManifest = { modules: {}, styles: {}, scripts: {}, assets: [] }
  const links: LiteralLink[] = []
  const own = [
    entriesPlugin(manifest),
    literalLinksPlugin(links),
    sourceUrlsPlugin(),
    commandsPlugin(manifest, commands),
  ]
  const plugins = [...(inlineConfig.plugins ?? []), ...own, vike()]
  const builder = await createBuilder({ ...inlineConfig, plugins })
  await builder.buildApp()
  installBuild(root, { ...manifest, assets: listAssets(root), catalogues: packCatalogues(config) })
  cleanUp()
  await warnOfDeadLinks(config, pages, links)
}

/** A script that no longer compiles must not hold up the site's deploy. */
async function buildApp(builder: ViteBuilder, commands = findCommands(builder.config.root)): Promise<void> {
  try {
    await buildWithVike(builder, commands)
  } catch (error) {
    const broken = commands.filter((file) => messageOf(error).includes(file))
    if (broken.length === 0) throw error
    builder.config.logger.warn(`${broken.join(', ')} does not build, so it is left out.\n${messageOf(error)}`)
    await buildApp(
      builder,
      commands.filter((file) => !broken.includes(file)),
    )
  }
}

/** Hands `vite build` to a second builder that has Vike in it: a plugin cannot add others for one command only. */
export function buildPlugin(): Plugin {
  return {
    name: 'jifty:build',
    apply: 'build',
    config: ({ builder }) => (builder?.buildApp ? undefined : { builder: { buildApp: (own) => buildApp(own) } }),
  }
}
