import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'

export function findProgram(names, moreFolders = []) {
  const folders = [...process.env.PATH.split(delimiter), '/usr/sbin', ...moreFolders]
  return folders.flatMap((folder) => names.map((name) => join(folder, name))).find(existsSync)
}
