import { action, field } from 'jifty-ts'

const desk = field.radio({ label: 'Who is it for?', options: ['Editor', 'Support', 'Press'], required: true })

export const SendMessage = action('SendMessage', {
  fields: {
    name: field.text({ required: true, maxLength: 80, autofill: 'name' }),
    email: field.email({ required: true, autofill: 'email', canonicalize: (address) => address.toLowerCase() }),
    message: field.textarea({ required: true, minLength: 10, maxLength: 2000 }),
    desk: field.hidden({ default: 'Editor' }),
  },
  authorize: () => true,
  run({ name, email, desk }, ctx) {
    ctx.log.info({ email, desk }, 'A visitor sent a message')
    return { message: ctx.t('Thank you, {name}. Your message is with the {desk} desk.', { name, desk: ctx.t(desk) }) }
  },
})

export const ChooseDesk = action('ChooseDesk', { fields: { desk }, authorize: () => true, run: () => {} })
