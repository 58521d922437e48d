// Byte ranges, as in RFC 9110 section 14. range-parser refuses some that are valid: a long suffix, an empty item.

/** Both ends are included. */
export interface ByteRange {
  start: number
  end: number
}

function toRange([, first, last]: RegExpExecArray, size: number): ByteRange {
  if (first === '') return { start: Math.max(0, size - Number(last)), end: size - 1 }
  return { start: Number(first), end: last === '' ? size - 1 : Math.min(Number(last), size - 1) }
}

/** The one range to send. Nothing means the whole: for another unit, a malformed header, or ranges with gaps between. */
export function parseRange(header: string, size: number): ByteRange | 'unsatisfiable' | undefined {
  if (!/^bytes=/i.test(header) || size === 0) return undefined
  const items = header
    .slice('bytes='.length)
    .split(',')
    .map((item) => item.trim())
    .filter(Boolean)
  const specs = items.map((item) => /^(?!-$)(\d*)-(\d*)$/.exec(item)).filter((spec) => spec !== null)
  if (specs.length === 0 || specs.length < items.length) return undefined
  const [joined, ...others] = specs
    .map((spec) => toRange(spec, size))
    .filter(({ start, end }) => start <= end)
    .sort((a, b) => a.start - b.start)
  if (joined === undefined) return 'unsatisfiable'
  for (const { start, end } of others) {
    if (start > joined.end + 1) return undefined
    joined.end = Math.max(joined.end, end)
  }
  return joined
}
