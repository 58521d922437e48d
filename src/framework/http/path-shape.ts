// Paths with named parts, as both `route()` and the names of page files write them.

/** A literal segment; one that holds a parameter, perhaps between literal texts; or all that is left of the path. */
export type Segment = string | { name: string; prefix: string; suffix: string } | { name: string; isRest: true }

export type Params = Record<string, string>

/** Says what is wrong with a shape, if anything. */
export function faultIn(segments: readonly Segment[]): string | undefined {
  const names = namesIn(segments)
  const twice = names.find((name, index) => names.indexOf(name) !== index)
  if (twice) return `uses the name ${twice} twice. Rename one.`
  const isRest = (segment: Segment): boolean => typeof segment !== 'string' && 'isRest' in segment
  return segments.slice(0, -1).some(isRest)
    ? 'takes the rest of the path before its end. Put that part last.'
    : undefined
}

/** The part of a segment between `prefix` and `suffix`, if there is one. */
export function between(text: string, { prefix, suffix }: { prefix: string; suffix: string }): string | undefined {
  const fits = text.length > prefix.length + suffix.length && text.startsWith(prefix) && text.endsWith(suffix)
  const value = text.slice(prefix.length, text.length - suffix.length)
  // Code may join a parameter to a folder's name, trusting that a path has no such segment.
  return fits && value !== '.' && value !== '..' ? value : undefined
}

export const segmentsOf = (path: string): string[] => path.split('/').filter(Boolean)

/** Matches the first of a path's segments. Gives the parameters' values in order, and how many segments were used. */
export function matchSegments(
  shape: readonly Segment[],
  parts: readonly string[],
): { values: string[]; used: number } | undefined {
  const values: string[] = []
  for (const [index, segment] of shape.entries()) {
    if (typeof segment !== 'string' && 'isRest' in segment)
      return { values: [...values, parts.slice(index).join('/')], used: parts.length }
    const part = parts[index] ?? ''
    const value = typeof segment === 'string' ? undefined : between(part, segment)
    if (value !== undefined) values.push(value)
    else if (segment !== part) return undefined
  }
  return { values, used: shape.length }
}

export function namesIn(shape: readonly Segment[]): string[] {
  return shape.flatMap((segment) => (typeof segment === 'string' ? [] : segment.name))
}

export function paramsFrom(names: readonly string[], values: readonly string[]): Params {
  return Object.fromEntries(names.map((name, index) => [name, values[index] ?? '']))
}
