// A model runs its queries some turns after the app has called it, when the app's line has left the stack.
import { TableAccess } from '../../models/table-access.js'
import { TableCollection } from '../../models/table-collection.js'
import type { Recorder } from './recorder.js'

const QUERYING = [
  [TableCollection.prototype, 'all first get page pageAfter count sum avg min max updateAll deleteAll'],
  [TableAccess.prototype, 'create createAll update upsert delete setLinks can'],
] as const

/** Wraps the methods themselves, so that production pays nothing for it. */
export function followModelCalls(recorder: Recorder): void {
  for (const [prototype, names] of QUERYING) {
    for (const name of names.split(' ')) {
      const method: (...given: unknown[]) => unknown = Reflect.get(prototype, name)
      Reflect.set(prototype, name, function (this: object, ...given: unknown[]) {
        return recorder.fromThisLine(() => method.apply(this, given))
      })
    }
  }
}
