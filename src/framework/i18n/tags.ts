// Language tags, such as `de-AT`.
import { LRUCache } from 'lru-cache'

const LONGEST = 100
const RIGHT_TO_LEFT = /^(?:Adlm|Arab|Hebr|Mand|Nkoo|Rohg|Samr|Syrc|Thaa)$/

export interface Tag {
  /** In its usual spelling. */
  name: string
  /** Its language and script. Whoever reads one tag of a family can read the others. */
  family: string
  direction: 'ltr' | 'rtl'
}

function examine(text: string): Tag | false {
  try {
    const locale = new Intl.Locale(text.replaceAll('_', '-'))
    const { language, script = '' } = locale.maximize()
    return {
      name: String(locale),
      family: `${language}-${script}`,
      direction: RIGHT_TO_LEFT.test(script) ? 'rtl' : 'ltr',
    }
  } catch {
    return false
  }
}

const known = new LRUCache<string, Tag | false>({ max: 500, memoMethod: examine })

/** Nothing, for anything that is no tag. */
export function readTag(text: unknown): Tag | undefined {
  return (typeof text === 'string' && text.length <= LONGEST && known.memo(text)) || undefined
}

/** `de-AT` gives `de-AT` and `de`. */
export function withFallbacks(tag: string): string[] {
  return tag.split('-').map((_, index, parts) => parts.slice(0, parts.length - index).join('-'))
}

export const isVariantOf = (language: string, tag: string): boolean => tag.startsWith(`${language}-`)
