import { readFileSync, statSync } from 'node:fs'
import { UsageError } from '../support/errors.js'

const FILE = '.env'

/** What the file has added to the environment. Absent until it has been looked for. */
let added: Map<string, string> | undefined

/** Notepad and PowerShell save UTF-16, which a byte order mark or else the zero half of a letter gives away. */
function decode(bytes: Buffer): string {
  const [first, second] = bytes
  const isLittleEndian = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0)
  const isBigEndian = (first === 0xfe && second === 0xff) || (first === 0 && second !== 0)
  const text = new TextDecoder(isLittleEndian ? 'utf-16le' : isBigEndian ? 'utf-16be' : 'utf-8').decode(bytes)
  if (text.includes('\0')) throw new UsageError(`${FILE} is not text in UTF-8 or UTF-16. Save it as UTF-8.`)
  return text.replace(/\r\n?/g, '\n')
}

/** dotenv passes over what it cannot read, and a lost DATABASE_URL would mean an empty database. */
function warnOfUnreadLines(text: string, values: Record<string, string>, parse: (text: string) => object): void {
  const withinValues = new Set(
    Object.values(values).flatMap((value) => (value.includes('\n') ? value.split('\n') : [])),
  )
  for (const [index, line] of text.split('\n').entries()) {
    const isBlank = /^\s*(?:#|$)/.test(line) || withinValues.has(line.replace(/["'`]\s*(?:#.*)?$/, ''))
    if (!isBlank && Object.keys(parse(line)).length === 0)
      console.error(`Line ${index + 1} of ${FILE} was skipped. Write it as NAME=value.`)
  }
}

async function readEnvFile(): Promise<Record<string, string>> {
  // Python's tools make a folder of this name.
  if (statSync(FILE, { throwIfNoEntry: false })?.isDirectory() !== false) return {}
  const { parse } = await import('dotenv')
  const text = decode(readFileSync(FILE))
  const values = parse(text)
  if (added === undefined) warnOfUnreadLines(text, values, parse)
  return values
}

/**
 * Adds the variables in `.env` to the environment, whose own outrank them.
 * They replace the last ones all at once or not at all, as a dev server is still answering meanwhile.
 */
export async function loadEnvFile(): Promise<void> {
  const fresh = Object.entries(await readEnvFile()).filter(
    ([name]) => process.env[name] === undefined || added?.has(name),
  )
  for (const [name, value] of fresh) {
    if (value.includes('\uFFFD'))
      throw new UsageError(`${name} in ${FILE} has a character that is not UTF-8. Save the file as UTF-8.`)
  }
  for (const name of added?.keys() ?? []) delete process.env[name]
  added = new Map(fresh)
  for (const [name, value] of added) process.env[name] = value
}

/** Reads the file again if it was read before. Gives what it has added. */
export async function reloadEnvFile(): Promise<ReadonlyMap<string, string>> {
  if (added) await loadEnvFile()
  return added ?? new Map()
}
