import { AsyncLocalStorage } from 'node:async_hooks'

// A model call names only its user, so this is the one way for it to find the live region that made it.
const reader = new AsyncLocalStorage<Set<string>>()

export const modelTopic = (model: string): string => `jifty:model/${model}`

/** Adds to `topics` what `work`, and all that it starts, reads. */
export function trackReads(topics: Set<string>, work: () => void): void {
  reader.run(topics, work)
}

export function noteRead(model: string): void {
  reader.getStore()?.add(modelTopic(model))
}
