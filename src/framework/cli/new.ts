import { cpSync, existsSync, readdirSync, renameSync, statSync, writeFileSync } from 'node:fs'
import { basename, join, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { hasOwnSqlite } from '../db/sqlite-driver.js'
import { UsageError } from '../support/errors.js'
import type { Flags } from './command.js'
import { npm } from './npm.js'
import { dependencyFor, OWN } from './own-package.js'
import { forShell } from './platform.js'

const STARTER = fileURLToPath(new URL('../templates/starter', import.meta.url))
const HARMLESS = ['.git', '.DS_Store']

function packageName(folder: string): string {
  const unaccented = basename(folder).normalize('NFKD').replace(/\p{M}/gu, '')
  const name =
    unaccented
      .toLowerCase()
      .match(/[a-z\d]+/g)
      ?.join('-') ?? 'app'
  // A package that shares the framework's name would import itself.
  return name === OWN.name ? `${name}-app` : name
}

function manifestFor(folder: string): object {
  const testedWith = (...names: string[]): object =>
    Object.fromEntries(names.map((name) => [name, OWN.devDependencies?.[name]]))
  const driver = !hasOwnSqlite() && { 'better-sqlite3': OWN.peerDependencies?.['better-sqlite3'] }
  return {
    name: packageName(folder),
    private: true,
    type: 'module',
    scripts: { dev: 'jifty dev', build: 'jifty build', start: 'jifty start', check: 'tsc', test: 'vitest run' },
    dependencies: { [OWN.name]: dependencyFor(folder), ...testedWith('preact'), ...driver },
    devDependencies: testedWith('@mdx-js/mdx', '@types/node', '@vercel/nft', 'shiki', 'typescript', 'vite', 'vitest'),
  }
}

export default async function createProject(flags: Flags, [typed]: string[]): Promise<void> {
  if (!typed) throw new UsageError('Name the folder to make: jifty new my-app')
  const folder = resolve(typed)
  const isFree = (): boolean =>
    statSync(folder).isDirectory() && readdirSync(folder).every((name) => HARMLESS.includes(name))
  if (existsSync(folder) && !isFree())
    throw new UsageError(`${typed} is already there and is not an empty folder. Choose another name.`)

  cpSync(STARTER, folder, { recursive: true })
  // npm leaves files called .gitignore out of a package.
  renameSync(join(folder, 'gitignore'), join(folder, '.gitignore'))
  writeFileSync(join(folder, 'package.json'), `${JSON.stringify(manifestFor(folder), null, 2)}\n`)

  const installs = !flags['no-install']
  if (installs && !npm(['install'], folder, 'inherit'))
    throw new UsageError(
      `The app is in ${typed}, but \`npm install\` failed. Mend what it reports and run it there again.`,
    )
  const steps = [`cd ${forShell(typed)}`, ...(installs ? [] : ['npm install']), 'npm run dev']
  console.log(`Your app is in ${typed}. Next:\n\n${steps.map((step) => `  ${step}`).join('\n')}`)
}
