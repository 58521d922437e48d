// Makes a fresh clone runnable: installs missing dependencies, then compiles the package.
import { execSync } from 'node:child_process'
import { existsSync, readFileSync, symlinkSync } from 'node:fs'
import { resolve } from 'node:path'

const { dependencies, devDependencies, peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'))
const isInstalled = (name) => existsSync(`node_modules/${name}`)
if (!Object.keys({ ...dependencies, ...devDependencies }).every(isInstalled))
  execSync('npm ci --include=dev', { stdio: 'inherit' })
await import('./compile.js')

// It is no development dependency, because an install from a git URL would compile those on any Node.
// npm does not install a package's own optional peer, so it gets a folder to itself.
const { hasOwnSqlite } = await import('../lib/db/sqlite-driver.js')
if ((!hasOwnSqlite() || process.argv.includes('--with-driver')) && !isInstalled('better-sqlite3')) {
  execSync(`npm install --prefix node_modules/.driver "better-sqlite3@${peerDependencies['better-sqlite3']}"`, {
    stdio: 'inherit',
  })
  symlinkSync(resolve('node_modules/.driver/node_modules/better-sqlite3'), 'node_modules/better-sqlite3', 'junction')
}
