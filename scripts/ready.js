// Makes a fresh clone runnable: installs missing dependencies, then compiles the package.
import { execSync } from 'node:child_process'
import { existsSync, readFileSync } from 'node:fs'

const { dependencies, devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'))
const installed = Object.keys({ ...dependencies, ...devDependencies }).every((name) =>
  existsSync(`node_modules/${name}`),
)
if (!installed) execSync('npm ci --include=dev', { stdio: 'inherit' })
await import('./compile.js')
