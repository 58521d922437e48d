import { createBuilder } from 'vite'
import { viteOptions } from '../vite/headless.js'
import type { Flags } from './command.js'
import { makeStandalone, STANDALONE_FOLDER } from './standalone.js'

export default async function build({ standalone }: Flags = {}): Promise<void> {
  const builder = await createBuilder({ ...viteOptions('.'), logLevel: 'warn' })
  await builder.buildApp()
  if (!standalone) return console.log('Built into dist/. Serve it with `jifty start`.')
  const megabytes = ((await makeStandalone('.')) / 1e6).toFixed(1)
  console.log(
    `Built into ${STANDALONE_FOLDER}/, which has ${megabytes} MB. Serve it with \`node jifty.mjs start\` in there.`,
  )
}
