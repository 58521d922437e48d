import { action } from 'jifty-ts'

export const Logout = action('Logout', {
  authorize: () => true,
  once: false,
  run(_args, ctx) {
    ctx.session.destroy()
    return { message: 'You are signed out.' }
  },
})
