import { toChoice } from '../fields/choices.js'
import { KINDS } from '../fields/kinds.js'
import { fieldAt } from '../fields/structured.js'
import { hasScheme } from '../http/path.js'
import type { InnerContext } from '../request/context.js'
import { type Action, action } from './action.js'

const MOST_COMPLETIONS = 20

const Redirect = action('Redirect', {
  fields: {
    url: KINDS.hidden({
      required: true,
      validate(url, { ctx }) {
        const isLocal = !hasScheme(url) && !/^[\s/\\]{2}|^\s/.test(url)
        const origin = URL.canParse(url) ? new URL(url).origin : 'null'
        const { origin: own, trustedOrigins } = (ctx as InnerContext).origins
        return isLocal || origin === own || trustedOrigins.includes(origin) || 'This address leads to another site.'
      },
    }),
  },
  authorize: () => true,
  once: false,
  run: ({ url }, ctx) => ctx.redirect(url),
})

const Autocomplete = action('Autocomplete', {
  fields: {
    action: KINDS.hidden({ required: true }),
    field: KINDS.hidden({ required: true }),
    text: KINDS.text({ maxLength: 200 }),
  },
  authorize: () => true,
  readOnly: true,
  async run({ action: name, field, text }, ctx) {
    const target = ctx.api.isAllowed(name) ? (ctx as InnerContext).api.find(name) : undefined
    const suggest = target && fieldAt(target.fields, field)?.options.autocomplete
    if (!suggest || (await target?.definition.authorize(ctx)) !== true)
      return { error: 'There are no suggestions for this field.' }
    const found = await suggest(text ?? '', { user: ctx.user, ctx })
    return { content: { completions: found.slice(0, MOST_COMPLETIONS).map(toChoice) } }
  },
})

const AboutMe = action('AboutMe', {
  authorize: () => true,
  readOnly: true,
  run: (_args, { user }) => ({
    content: { id: user.id ?? null, name: user.name ?? null, isSuperuser: user.isSuperuser === true },
  }),
})

export const BUILT_IN_ACTIONS = [Redirect, Autocomplete, AboutMe] as unknown as Action[]
