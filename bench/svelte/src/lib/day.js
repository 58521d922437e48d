export const day = new Intl.DateTimeFormat('en', { dateStyle: 'medium', timeZone: 'UTC' })
