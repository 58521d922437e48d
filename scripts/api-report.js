// Describes the public API from lib/'s declarations. `npm run api` writes it to api-report.txt, which a test compares.
import { readFileSync, writeFileSync } from 'node:fs'

import { fileURLToPath } from 'node:url'
import * as ts from 'typescript/ast'
import { API, SymbolFlags } from 'typescript/sync'

const pathOf = (file) => fileURLToPath(new URL(`../${file}`, import.meta.url))
const isOurs = ({ path }) => path.toLowerCase().startsWith(pathOf('lib/').replaceAll('\\', '/').toLowerCase())
const isTopLevel = (node) => {
  const { parent } = ts.isVariableDeclaration(node) ? node.parent.parent : node
  return parent !== undefined && (ts.isSourceFile(parent) || ts.isModuleBlock(parent))
}

/** The report, and the faults that no report should have. */
export function describeApi() {
  const entries = Object.entries(JSON.parse(readFileSync(pathOf('package.json'), 'utf8')).exports).filter(
    ([, target]) => target.types,
  )
  const compiler = new API()
  const program = compiler.createProgram(
    entries.map(([, { types }]) => pathOf(types)),
    { strict: true, skipLibCheck: true },
  )
  const { checker } = program.getProject()
  const original = (symbol) => (symbol.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol)
  const declarationsOf = (symbol) =>
    symbol.declarations
      .filter(isOurs)
      .map((handle) => handle.resolve(program.getProject()))
      .filter(isTopLevel)
  const reached = new Set()
  const faults = []

  function describe(symbol) {
    const visit = (node) => {
      if (node.kind === ts.SyntaxKind.AnyKeyword) faults.push(`${symbol.name} has an any`)
      const named = ts.isIdentifier(node) && checker.getSymbolAtLocation(node)
      if (named && declarationsOf(original(named)).length > 0) reached.add(original(named))
      node.forEachChild(visit)
    }
    const texts = declarationsOf(symbol).map((node) => {
      visit(node)
      const text = node.getText().replace(/\s*\/\*\*.*?\*\//gs, '')
      return (ts.isVariableDeclaration(node) ? `const ${text}` : text)
        .replace(/^(?:export )?(?:declare )?/, '')
        .replace(/import\("\.[^"]*"\)\./g, '')
    })
    return texts.sort().join('\n')
  }

  const exported = new Set()
  const sections = entries.map(([entry, { types }]) => {
    const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(pathOf(types))))
    const texts = symbols
      .toSorted((a, b) => a.name.localeCompare(b.name, 'en'))
      .map(original)
      .map((symbol) => {
        exported.add(symbol)
        if (symbol.getDocumentationComment(checker).length === 0) faults.push(`${symbol.name} has no doc comment`)
        return describe(symbol)
      })
    return [`==== jifty-ts${entry.slice(1)}`, ...texts].join('\n\n')
  })
  const unnamed = []
  for (const symbol of reached) if (!exported.has(symbol)) unnamed.push(describe(symbol))
  sections.push(['==== Types that the above refer to, which cannot be imported', ...unnamed.sort()].join('\n\n'))
  compiler.close()
  return { report: `${sections.join('\n\n')}\n`, faults }
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const { report, faults } = describeApi()
  writeFileSync(pathOf('api-report.txt'), report)
  for (const fault of faults) console.error(fault)
}
