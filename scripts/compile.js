// Compiles src/framework into lib/, the published package.
import { execFileSync } from 'node:child_process'
import { chmodSync, cpSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'

process.chdir(fileURLToPath(new URL('..', import.meta.url)))
rmSync('lib', { recursive: true, force: true })
try {
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'src/framework'], { stdio: 'inherit' })
} catch {
  process.exit(1)
}
// Besides code, the package holds static files, catalogues, templates, and the pages that `jifty adopt` copies.
const isShipped = (path) =>
  statSync(path).isDirectory() || /\/(public|locales|templates|pages)\//.test(path.replaceAll('\\', '/'))
cpSync('src/framework', 'lib', { recursive: true, filter: isShipped })
chmodSync('lib/cli/main.js', 0o755)

// The framework's own TSX never passes through an app's build, so it is precompiled here.
const { precompile } = await import('../lib/vite/precompile.js')
for (const name of readdirSync('lib', { recursive: true }).filter((file) => file.endsWith('.js'))) {
  const code = readFileSync(`lib/${name}`, 'utf8')
  const folders = name.split(/[\\/]/).slice(0, -1)
  const runtime = folders[0] === 'plugins' ? 'jifty-ts/internal' : `${'../'.repeat(folders.length)}html/template.js`
  const output = code.includes('from "preact/jsx-runtime"') && precompile(code, runtime)
  if (output) writeFileSync(`lib/${name}`, output.toString())
}

await import('./bundle.js')
