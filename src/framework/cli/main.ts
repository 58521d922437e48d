#!/usr/bin/env node
import { parseArgs } from 'node:util'
import { loadEnvFile } from '../app/env-file.js'
import { hasCode, messageOf, suggest, UsageError } from '../support/errors.js'
import type { Command } from './command.js'
import { COMMANDS } from './commands.js'
import { isSupportedNode } from './platform.js'
import { columns } from './print.js'

function overview(): string {
  const rows = Object.entries(COMMANDS).map(([name, { summary }]) => [name, summary])
  return `Usage: jifty COMMAND\n\n${columns(rows)}\n\nRun \`jifty COMMAND --help\` for a command’s options.`
}

function help(name: string, { summary, operands = [], flags }: Command): string {
  const rows = Object.entries(flags).map(([flag, { value = '', help }]) => [`--${flag} ${value}`, help])
  return `Usage: ${['jifty', name, ...operands].join(' ')}\n\n${summary}.\n\n${columns([...rows, ['--help', 'Show this help']])}`
}

function parse(name: string, command: Command, args: string[]): ReturnType<typeof parseArgs> {
  const types = Object.entries(command.flags).map(([flag, { value }]) => [flag, { type: value ? 'string' : 'boolean' }])
  const parsed = parseArgs({ args, options: Object.fromEntries(types), strict: false })
  for (const [flag, value] of Object.entries(parsed.values)) {
    const known = Object.hasOwn(command.flags, flag) ? command.flags[flag] : undefined
    if (!known) {
      throw new UsageError(
        `jifty ${name} has no option --${flag}. ${suggest(
          `--${flag}`,
          [...Object.keys(command.flags), 'help'].map((option) => `--${option}`),
        )}`,
      )
    }
    if (known.value && typeof value !== 'string')
      throw new UsageError(`--${flag} needs a value: --${flag} ${known.value}`)
  }
  const extra = parsed.positionals[command.operands?.length ?? 0]
  if (extra !== undefined)
    throw new UsageError(`jifty ${name} does not expect "${extra}". See \`jifty ${name} --help\`.`)
  return parsed
}

const explainMissingTool =
  (name: string) =>
  (cause: unknown): never => {
    if (!hasCode(cause, 'ERR_MODULE_NOT_FOUND')) throw cause
    throw new UsageError(
      `jifty ${name} needs the app’s source and all its packages. Run \`npm install\` in its folder. ${messageOf(cause)}`,
    )
  }

function describeFailure(error: unknown): unknown {
  if (hasCode(error, 'EACCES', 'EROFS', 'EPERM', 'ENOSPC') && 'path' in Object(error))
    return `${messageOf(error)}. Make that folder writable for this user, or for data set JIFTY_VAR_DIR to one that is.`
  return error instanceof Error && ['UsageError', 'OutageError'].includes(error.name) ? error.message : error
}

async function main([name = '--help', ...args]: string[]): Promise<string | undefined> {
  if (['--help', '-h', 'help'].includes(name)) return overview()
  if (name === '--version') return (await import('./own-package.js')).OWN.version
  const command = Object.hasOwn(COMMANDS, name) ? COMMANDS[name] : undefined
  if (!command) throw new UsageError(`There is no command "${name}". ${suggest(name, Object.keys(COMMANDS))}`)
  if (args.includes('--help') || args.includes('-h')) return help(name, command)
  const { values, positionals } = parse(name, command, args)
  if (['new', 'dev', 'build'].includes(name) && !isSupportedNode(process.versions.node))
    throw new UsageError(
      `jifty ${name} needs Node 20 from 20.19 on, or 22.12 or later. This is ${process.version}: install a newer one.`,
    )
  await loadEnvFile()
  await (await command.load().catch(explainMissingTool(name))).default(values as never, positionals)
  return undefined
}

try {
  const text = await main(process.argv.slice(2))
  if (text !== undefined) console.log(text)
} catch (error) {
  console.error(describeFailure(error))
  process.exit(1)
}
