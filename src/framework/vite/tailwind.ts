import type { Plugin } from 'vite'

const WHOLE_IMPORT = /@import\s+(["'])tailwindcss\1([^;]*);/
const OPTION = /\b(?:prefix|theme|source)\((?:"[^"]*"|'[^']*'|[^)])*\)|\bimportant\b/g

/** Tailwind's reset would outrank the stock styles and leave forms invisible. This puts it, and only it, below them. */
export function tailwindPlugin(): Plugin {
  return {
    name: 'jifty:tailwind',
    enforce: 'pre',
    transform: {
      order: 'pre',
      filter: { id: /\.css(?:$|\?(?!raw))/, code: WHOLE_IMPORT },
      handler(css) {
        const split = (whole: string, _quote: string, options: string): string => {
          if (options.replace(OPTION, '').trim() !== '') return whole
          const only = (wanted: RegExp): string =>
            (options.match(OPTION) ?? []).filter((it) => wanted.test(it)).join(' ')
          // On one line, so that the rest of the file keeps its numbers.
          return [
            '@layer jifty, theme, base, components, utilities;',
            `@import "tailwindcss/theme.css" layer(theme) ${only(/^(?:prefix|theme)/)};`,
            '@import "tailwindcss/preflight.css" layer(jifty.reset);',
            `@import "tailwindcss/utilities.css" layer(utilities) ${only(/^(?:prefix|source|important)/)};`,
          ].join(' ')
        }
        return { code: css.replace(WHOLE_IMPORT, split), map: null }
      },
    },
  }
}
