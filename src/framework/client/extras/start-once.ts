// Each other file here is an entry that only the pages with its feature load. It is built with a copy of what it
// imports, so it can share no state with the runtime.

/** After a deploy, an open page can be sent a second copy of an entry. */
export function startOnce(name: string, start: () => void): void {
  const started = Symbol.for(`jifty.${name}`)
  if (!(started in window) && Reflect.set(window, started, true)) start()
}
