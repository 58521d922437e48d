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

/** Adds the variables in `.env` to the environment, whose own outrank them. */
export async function loadEnvFile(): Promise<void> {
  const isFirstTime = added === undefined
  for (const name of added?.keys() ?? []) delete process.env[name]
  added = new Map()
  // Python's tools make a folder of this name.
  if (statSync(FILE, { throwIfNoEntry: false })?.isDirectory() !== false) return
  const { parse } = await import('dotenv')
  const text = decode(readFileSync(FILE))
  const values = parse(text)
  if (isFirstTime) warnOfUnreadLines(text, values, parse)
  for (const [name, value] of Object.entries(values)) {
    if (process.env[name] !== undefined) continue
    if (value.includes('\uFFFD'))
      throw new UsageError(`${name} in ${FILE} has a character that is not UTF-8. Save the file as UTF-8.`)
    process.env[name] = value
    added.set(name, value)
  }
}

/** Reads the file again if it was read before, and takes its variables back out of the environment. */
export async function withdrawEnvFile(): Promise<ReadonlyMap<string, string>> {
  if (added) await loadEnvFile()
  // Vite reads this one from the environment alone.
  const withdrawn = new Map([...(added ?? [])].filter(([name]) => name !== 'NODE_ENV'))
  for (const name of withdrawn.keys()) delete process.env[name]
  return withdrawn
}
