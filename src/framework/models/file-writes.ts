// What a write does to the files in its record's columns.

import type { Attachment } from '../fields/attachment.js'
import { ValidationError } from '../fields/check.js'
import { findType, isNewFile, type NewFile } from '../fields/file-type.js'
import { Upload } from '../fields/upload.js'
import { phrase } from '../support/phrase.js'
import type { Row } from './record.js'
import type { Table } from './table.js'

type Values = Record<string, unknown>

const MOST_FILES = 100
const IDS_AT_ONCE = 500

const filesIn = (value: unknown): Attachment[] => [value ?? []].flat() as Attachment[]
/** Checking an upload may give another object for the same file. */
const identityOf = (file: NewFile): unknown => (file instanceof Upload ? file.path : file)

export class FileWrites {
  /** Content that is in the store and in no row yet. */
  readonly #staged: Array<{ file: unknown; column: string; key: string }> = []

  constructor(private readonly table: Table) {}

  /** Those of the values that have a file to store. */
  newIn(values: Values): Values {
    const columns = this.table.fileColumns.filter((column) => filesIn(values[column]).some(isNewFile))
    return Object.fromEntries(columns.map((column) => [column, values[column]]))
  }

  /** Stores the new files ahead of the transaction, which would hold its locks meanwhile. */
  async stage(values: Values): Promise<void> {
    for (const [column, value] of Object.entries(this.newIn(values)))
      for (const file of [value].flat().filter(isNewFile))
        this.#staged.push({ file: identityOf(file), column, key: await this.#store(file, column) })
  }

  /** Puts the record's own files in the place of those that are named by their keys. No other file can be named. */
  withKnown(values: Values, previous: Row | undefined): Values {
    const known = { ...values }
    for (const column of this.table.fileColumns) {
      const find = (item: unknown): unknown => {
        const { key } = Object(item)
        const own = key === undefined ? item : filesIn(previous?.[column]).find((file) => file.key === key)
        if (own === undefined)
          throw new ValidationError({ [column]: 'This record does not have that file. Choose it again.' })
        return own
      }
      const value = values[column]
      if (value != null) known[column] = Array.isArray(value) ? value.map(find) : find(value)
      if (filesIn(value).length > MOST_FILES)
        throw new ValidationError({ [column]: phrase('Keep at most {max} files here.', { max: MOST_FILES }) })
    }
    return known
  }

  /** The values as they go into the row. What they replace is removed after the commit. */
  async settle(given: Values, previous: Row | undefined): Promise<Values> {
    const values = this.withKnown(given, previous)
    for (const column of this.table.fileColumns.filter((name) => values[name] !== undefined)) {
      const files: Array<Pick<Attachment, 'key' | 'name' | 'type' | 'size'>> = []
      for (const item of filesIn(values[column])) {
        const { key, type } = isNewFile(item) ? await this.#adopt(item, column) : item
        files.push({ key, name: item.name, type, size: item.size })
      }
      for (const { key } of filesIn(previous?.[column]))
        if (!files.some((file) => file.key === key)) await this.table.home.attachments.release(key)
      values[column] = this.table.column(column).options.multiple ? files : (files[0] ?? null)
    }
    return values
  }

  dropUnused(): void {
    for (const { key } of this.#staged.splice(0)) this.table.home.attachments.discard(key)
  }

  #store(file: NewFile, column: string): Promise<string> {
    return this.table.home.attachments.stage(file, this.table.tableName, column)
  }

  async #adopt(file: NewFile, column: string): Promise<Pick<Attachment, 'key' | 'type'>> {
    const { type } = await findType(file)
    const index = this.#staged.findIndex((own) => own.file === identityOf(file) && own.column === column)
    const key = (index >= 0 && this.#staged.splice(index, 1)[0]?.key) || (await this.#store(file, column))
    await this.table.home.attachments.adopt(key)
    return { key, type }
  }
}

function cascadesFrom(parent: Table): Array<[Table, column: string]> {
  return parent.home.tables.flatMap((table) =>
    Object.entries(table.columns)
      .filter(([, { options }]) => options.model === parent.name && options.onDelete === 'cascade')
      .map(([column]): [Table, string] => [table, column]),
  )
}

function leadsToFiles(table: Table, seen = new Set<Table>()): boolean {
  if (seen.has(table)) return false
  return table.fileColumns.length > 0 || cascadesFrom(table).some(([child]) => leadsToFiles(child, seen.add(table)))
}

/** Releases the files of a record that is about to be deleted, and of all that the database will delete with it. */
export async function releaseFilesOf(root: Table, id: number): Promise<void> {
  if (!leadsToFiles(root)) return
  const { db, attachments } = root.home
  const seen = new Set<string>()
  const waiting: Array<[Table, column: string, ids: number[]]> = [[root, 'id', [id]]]
  for (const [table, column, ids] of waiting) {
    const query = db.kysely
      .selectFrom(table.tableName)
      .select(['id', ...table.fileColumns])
      .where(column, 'in', ids)
    // This lock, unlike a write's, keeps new children out.
    const found = await (db.dialect === 'postgres' ? query.forUpdate() : query).execute()
    const rows = found.filter((row) => !seen.has(`${table.name} ${row.id}`) && seen.add(`${table.name} ${row.id}`))
    for (const stored of rows.flatMap((row) => table.fileColumns.map((name) => row[name])))
      for (const { key } of filesIn(JSON.parse(String(stored)))) await attachments.release(key)
    for (const [child, by] of cascadesFrom(table).filter(([own]) => leadsToFiles(own)))
      for (let start = 0; start < rows.length; start += IDS_AT_ONCE)
        waiting.push([child, by, rows.slice(start, start + IDS_AT_ONCE).map((row) => row.id as number)])
  }
}
