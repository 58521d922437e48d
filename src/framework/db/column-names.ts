import { createHash } from 'node:crypto'
import type { Result } from './engine.js'

const OF_THE_SYSTEM = /^(?:[xc]m(?:in|ax)|ctid|tableoid)$/

/** PostgreSQL cuts names at 63 bytes. */
export function shortened(name: string): string {
  return name.length <= 63
    ? name
    : `${name.slice(0, 54)}_${createHash('sha256').update(name).digest('hex').slice(0, 8)}`
}

/** The names under which PostgreSQL keeps the columns whose own it would refuse or cut. */
export class ColumnNames {
  readonly #stored = new Map<string, string>()
  readonly #declared = new Map<string, string>()

  declare(name: string): void {
    const stored = OF_THE_SYSTEM.test(name) ? `_${name}` : shortened(name)
    if (stored === name) return
    this.#stored.set(name, stored)
    this.#declared.set(stored, name)
  }

  stored(name: string): string {
    return this.#stored.get(name) ?? name
  }

  declared(stored: string): string {
    return this.#declared.get(stored) ?? stored
  }

  restoreIn(result: Promise<Result>): Promise<Result> {
    if (this.#declared.size === 0) return result
    return result.then(({ rows, ...rest }) => ({
      ...rest,
      rows: rows.map((row) =>
        Object.fromEntries(Object.entries(row).map(([name, value]) => [this.declared(name), value])),
      ),
    }))
  }
}
