/** More would gain little, and hold more pages in memory at once. */
const MOST_ABREAST = 32

let start: Promise<void> | undefined
let waiting = 0

/**
 * Lets the requests that have arrived in one turn of the event loop set off together. They then take each step one
 * after another, while its code is still in the processor's cache. A request that comes alone waits for nothing.
 */
export function startAbreast(): Promise<void> {
  if (start === undefined || waiting === MOST_ABREAST) {
    waiting = 0
    start = new Promise((resolve) =>
      setImmediate(() => {
        start = undefined
        resolve()
      }),
    )
  }
  waiting++
  return start
}
