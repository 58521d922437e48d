import { createContext } from 'preact'
import { parseQuery } from '../http/path.js'

/** The qualified name of the enclosing region, or empty. */
export const EnclosingRegion = createContext('')

/** A change as the URL expresses it. */
export interface PlannedChange {
  /** The region's qualified name. */
  target: string
  /** Whether its present state, and that of the regions in it, is dropped first. */
  resets: boolean
  query: Record<string, unknown>
}

/** Whether a URL parameter is a region's own, or that of a region inside it. */
export function belongsTo(region: string, name: string): boolean {
  return name === region || name.startsWith(`${region}.`) || name.startsWith(`${region}-`)
}

export function withoutRegionState(url: string, target: string): string {
  const [path = '', search = ''] = url.split('?')

  const kept = new URLSearchParams([...parseQuery(search)].filter(([name]) => !belongsTo(target, name)))
  return kept.size > 0 ? `${path}?${kept}` : path
}
