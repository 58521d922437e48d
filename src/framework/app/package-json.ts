import { readFileSync } from 'node:fs'
import { join } from 'node:path'

interface PackageJson {
  name?: string
  version?: string
  dependencies?: Record<string, string>
  devDependencies?: Record<string, string>
  peerDependencies?: Record<string, string>
}

export function readPackageJson(folder: string): PackageJson {
  // Trimming drops a byte order mark, which npm accepts.
  return JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8').trim())
}
