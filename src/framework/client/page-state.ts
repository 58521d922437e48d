// The page's URL holds the state of its regions.

/** Where the page will be once the requests in flight have come back. */
let intended: string | undefined
let shown = here()

export function here(): string {
  return location.pathname + location.search
}

export const pageUrl = (): string => intended ?? here()

export function intend(url: string | undefined): void {
  intended = url
}

export function withParams(url: string, drops: (name: string) => boolean, params: Iterable<[string, unknown]>): string {
  const { pathname, searchParams } = new URL(url, location.href)
  const given = [...params]
  const kept = [...searchParams].filter(([name]) => !drops(name) && !given.some(([changed]) => changed === name))
  const added = given.flatMap(([name, values]) => [values ?? []].flat().map((value) => [name, String(value)]))
  const query = String(new URLSearchParams([...kept, ...added]))
  return query ? `${pathname}?${query}` : pathname
}

export const belongsTo = (region: string, name: string): boolean =>
  name.startsWith(region) && /^(?:[.-]|$)/.test(name.slice(region.length))

/** Takes the parameters that are `owned` from `url`, and leaves the others as they are. */
export function record(url: string, owned: (name: string) => boolean, replaces: boolean): void {
  const rendered = [...new URL(url, location.href).searchParams].filter(([name]) => owned(name))
  const sorted = (target: string): string => [...new URL(target, location.href).searchParams].sort().join()
  const next = withParams(here(), owned, rendered)
  if (sorted(next) !== sorted(here())) goTo(next, replaces)
}

/** Gives the page another URL. Back from there counts as a change. */
export function goTo(url: string | URL, replaces?: boolean): void {
  const { href, hash } = new URL(url, location.href)
  // Only a navigation makes an element cease to be the :target.
  const dropsAnchor = location.hash !== '' && hash === ''
  if (dropsAnchor) location[replaces ? 'replace' : 'assign'](`${here()}#!`)
  if (href !== location.href) history[replaces || dropsAnchor ? 'replaceState' : 'pushState'](null, '', href)
  shown = here()
}

/** Makes a step in the history for something that the page's URL does not show. */
export function stepAside(): void {
  history.pushState(null, '')
  shown = ''
}

/** Calls back when Back or Forward has led to another state of this page. */
export function onTravel(listener: () => void): void {
  addEventListener('popstate', () => {
    if (shown === here()) return
    shown = here()
    intended = undefined
    listener()
  })
}
