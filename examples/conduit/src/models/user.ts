import { type CurrentUser, field, hasMany, model } from 'jifty-ts'
import { userAccess, userMixin } from 'jifty-ts/plugins/users'

/** A column for the user who creates the record. */
export const creator = () =>
  field.reference('User', { required: true, protected: true, immutable: true, default: ({ user }) => user.id })

export const Follow = model('Follow', {
  columns: { follower: creator(), followed: field.reference('User', { required: true }) },
  indexes: [{ columns: ['follower', 'followed'], unique: true }],
  access: { read: true, write: (user: CurrentUser) => ({ follower: user.id }) },
})

export const User = model('User', {
  mixins: [userMixin],
  columns: {
    name: field.text({
      label: 'Username',
      required: true,
      unique: true,
      maxLength: 60,
      validate: (name) => /^[\p{L}\p{N}_-]+$/u.test(name) || 'Use letters, digits, - and _ only.',
    }),
    bio: field.textarea({ maxLength: 1000 }),
    image: field.url({ label: 'Picture URL' }),
    avatar: field.file({ accept: 'image/*', maxBytes: 1e6, thumbnails: { small: { width: 192, height: 192 } } }),
    locale: field.text({ protected: true }),
  },
  hasMany: { follows: hasMany(Follow, 'followed') },
  access: userAccess,
})

declare module 'jifty-ts' {
  interface Models {
    User: typeof User
  }
}
