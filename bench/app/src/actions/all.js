import { action, field } from 'jifty-ts'

export const [Small, Medium, Large] = [5, 50, 500].map((count) =>
  action(`Fields${count}`, {
    fields: Object.fromEntries(Array.from({ length: count }, (_, index) => [`text${index}`, field.text()])),
    authorize: () => true,
    run: () => ({ message: 'Done' }),
  }),
)
