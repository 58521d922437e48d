// Uploaded files on disk, from their arrival to the end of their request.
import { createHash, randomUUID } from 'node:crypto'
import { mkdir, open, readdir, rm, stat } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import { messageOf, OutageError } from '../support/errors.js'

export interface ReceivedFile {
  field: string
  name: string
  type: string
  size: number
  path: string
  /** Of the content, once all of it has come. */
  digest: string
}

const ABANDONED_AFTER_MS = 86_400_000

export function newFile(folder: string, field: string, givenName: string, type: string): ReceivedFile {
  // Browsers write a quotation mark in a file name as %22.
  const name = givenName
    .replaceAll('%22', '"')
    .replace(/\p{Cc}/gu, '')
    .normalize('NFC')
  return { field, name, type, size: 0, path: join(folder, randomUUID()), digest: '' }
}

/** Reads `content` to its end even if the disk fails, so that the form's later fields still arrive. Returns that failure. */
export async function storeFile(file: ReceivedFile, content: AsyncIterable<Buffer>): Promise<OutageError | undefined> {
  const folder = dirname(file.path)
  let failure: OutageError | undefined
  const fail = (cause: unknown): undefined => {
    failure ??= new OutageError(`An upload could not be stored in ${folder}: ${messageOf(cause)}`)
  }
  const handle = await mkdir(folder, { recursive: true })
    .then(() => open(file.path, 'ax', 0o600))
    .catch(fail)
  const hash = createHash('sha256')
  try {
    for await (const chunk of content) {
      file.size += chunk.length
      hash.update(chunk)
      if (!failure) await handle?.appendFile(chunk).catch(fail)
    }
  } finally {
    await handle?.close().catch(fail)
  }
  file.digest = hash.digest('base64url')
  return failure
}

/** A file that cannot be removed now is left to the sweep. */
export async function removeFiles(files: readonly ReceivedFile[]): Promise<void> {
  await Promise.allSettled(files.map(({ path }) => rm(path, { force: true })))
}

/** Removes what a killed process left behind. */
export async function sweepUploads(folder: string): Promise<void> {
  for (const name of await readdir(folder).catch(() => [])) {
    const modified = (await stat(join(folder, name)).catch(() => undefined))?.mtimeMs ?? 0
    if (modified < Date.now() - ABANDONED_AFTER_MS) await rm(join(folder, name), { force: true })
  }
}
