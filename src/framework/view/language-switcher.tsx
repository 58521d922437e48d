import type { ComponentChildren } from 'preact'
import type { InnerContext } from '../request/context.js'

export const SWITCH_PATH = '/__jifty/language'

const names = new Map<string, string>()

/** Each language is named in its own words, so that its readers find it. */
function nameOf(language: string): string {
  if (!names.has(language)) {
    const name = new Intl.DisplayNames(language, { type: 'language' }).of(language) ?? language
    names.set(
      language,
      name.replace(/^./u, (first) => first.toLocaleUpperCase(language)),
    )
  }
  return names.get(language) as string
}

/** Links need no server, as in a static site. A form can store the choice. */
export function renderLanguageSwitcher(ctx: InnerContext, hasPrefix: boolean): ComponentChildren {
  const { languages, language: current, pageUrl } = ctx
  const common = (language: string): object => ({
    lang: language,
    'aria-current': language === current ? 'true' : undefined,
  })
  return (
    <details id="languages">
      <summary
        data-short={ctx.language.replace(/-.*/, '')}
        aria-label={ctx.t('Language: {name}', { name: nameOf(current) })}
      >
        {nameOf(current)}
      </summary>
      {hasPrefix && ctx.user.id === undefined ? (
        <div>
          {languages.map((language) => (
            <a href={ctx.url(pageUrl, undefined, { language })} hreflang={language} {...common(language)}>
              {nameOf(language)}
            </a>
          ))}
        </div>
      ) : (
        <form method="post" action={ctx.url(SWITCH_PATH)}>
          <input type="hidden" name="J:BACK" value={pageUrl} />
          {languages.map((language) => (
            <button type="submit" name="J:LANGUAGE" value={language} {...common(language)}>
              {nameOf(language)}
            </button>
          ))}
        </form>
      )}
    </details>
  )
}

export function renderAlternates(ctx: InnerContext): ComponentChildren {
  return [...ctx.languages, false as const].map((language) => (
    <link rel="alternate" hreflang={language || 'x-default'} href={ctx.fullUrl(ctx.pageUrl, undefined, { language })} />
  ))
}
