// Compiles src/framework into lib/, the published package.
import { execFileSync } from 'node:child_process'
import { chmodSync, cpSync, rmSync } from 'node:fs'
import { fileURLToPath } from 'node:url'

process.chdir(fileURLToPath(new URL('..', import.meta.url)))
rmSync('lib', { recursive: true, force: true })
try {
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'src/framework'], { stdio: 'inherit' })
} catch {
  process.exit(1)
}
cpSync('src/framework/public', 'lib/public', { recursive: true })
chmodSync('lib/cli/main.js', 0o755)
