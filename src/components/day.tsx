import { useCtx } from 'jifty-ts'
import type { ComponentChildren } from 'preact'

export function Day({ date }: { date: Date }): ComponentChildren {
  const { locale, timeZone } = useCtx()
  return <time dateTime={date.toISOString()}>{date.toLocaleDateString(locale, { dateStyle: 'long', timeZone })}</time>
}
