// Compiles src/framework into lib/, the published package.
import { execFileSync } from 'node:child_process'
import { chmodSync, cpSync, rmSync, statSync } from 'node:fs'
import { fileURLToPath } from 'node:url'

process.chdir(fileURLToPath(new URL('..', import.meta.url)))
rmSync('lib', { recursive: true, force: true })
try {
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'src/framework'], { stdio: 'inherit' })
} catch {
  process.exit(1)
}
// Besides code, the package holds static files, templates, and the pages that `jifty adopt` copies.
const isShipped = (path) =>
  statSync(path).isDirectory() || /\/(public|templates|pages)\//.test(path.replaceAll('\\', '/'))
cpSync('src/framework', 'lib', { recursive: true, filter: isShipped })
chmodSync('lib/cli/main.js', 0o755)
