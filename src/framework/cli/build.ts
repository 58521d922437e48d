import { createBuilder } from 'vite'
import { viteOptions } from '../vite/headless.js'

export default async function build(): Promise<void> {
  const builder = await createBuilder({ ...viteOptions('.'), logLevel: 'warn' })
  await builder.buildApp()
  console.log('Built into dist/. Serve it with `jifty start`.')
}
