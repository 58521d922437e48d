import type { Database } from '../db/database.js'
import type { Entries } from '../db/entries.js'

const SCOPE = 'cas'

/** CAS records in the app's database, which all its machines share. */
export class DatabaseBackend {
  constructor(
    private readonly db: Database,
    private readonly entries: Entries,
  ) {}

  async read(id: string): Promise<Buffer | undefined> {
    const text = await this.entries.get<string>(SCOPE, id)
    return text === undefined ? undefined : Buffer.from(text, 'base64')
  }

  async write(id: string, record: Buffer, expires: number, how: 'set' | 'add' = 'set'): Promise<void> {
    const write = (): Promise<unknown> =>
      this.entries[how](SCOPE, id, record.toString('base64'), Math.min(expires, Number.MAX_SAFE_INTEGER))
    // Transactions that each waited for a second connection could take the whole pool.
    await (this.db.holdsConnection ? write() : this.db.outside(write))
  }
}
