/** URLs below this prefix belong to the framework; imported images get one before the base path is known. */
export const FRAMEWORK_PREFIX = '/__jifty/'

// What comes before tells a URL's start from one that has its base already. The semicolon ends `&quot;`.
const IMPORTED_FILE = /(?<=^|[\s,;("'`=])\/__jifty\/(?:assets|dev)\//g

/** Adds the base path to the URLs of imported files, wherever they stand: in a `srcset`, a `url()` or JSON. */
export function withBase(text: string, base: string): string {
  return base === '' ? text : text.replace(IMPORTED_FILE, (prefix) => base + prefix)
}
