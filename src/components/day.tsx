import { useCtx } from 'jifty-ts'
import type { ComponentChildren } from 'preact'

export function Day({ date }: { date: Date }): ComponentChildren {
  const { format } = useCtx()
  return <time dateTime={date.toISOString()}>{format.date(date, { dateStyle: 'long' })}</time>
}
