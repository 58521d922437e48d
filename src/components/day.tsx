import type { ComponentChildren } from 'preact'

const format = new Intl.DateTimeFormat('en-GB', { dateStyle: 'long', timeZone: 'UTC' })

export function Day({ date }: { date: string }): ComponentChildren {
  return <time dateTime={date}>{format.format(new Date(date))}</time>
}
