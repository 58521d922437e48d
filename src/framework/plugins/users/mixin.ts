import { randomBytes } from 'node:crypto'
import { type CurrentUser, field, mixin } from 'jifty-ts'

type Subject = { record: { id?: number } }

const newStamp = (): string => randomBytes(12).toString('base64url')
const isSelf = (user: CurrentUser, { record }: Subject): boolean => user.id !== undefined && user.id === record.id
const onlySuperusers = (): boolean => false
const OWN_TO_READ = { read: isSelf, write: onlySuperusers }

function isTimeZone(timeZone: string): boolean {
  try {
    return Boolean(new Intl.DateTimeFormat('en', { timeZone }))
  } catch {
    return false
  }
}

/** The columns and rules of an account. Use it in a `User` model of your own to add to them. */
export const userMixin = mixin({
  columns: {
    name: field.text({ required: true, maxLength: 80, autofill: 'name' }),
    email: field.email({
      required: true,
      unique: true,
      autofill: 'email',
      canonicalize: (address) => address.toLowerCase(),
    }),
    password: field.password({ minLength: 8, maxLength: 200, autofill: 'new-password' }),
    emailConfirmed: field.boolean({ default: false }),
    isAdmin: field.boolean({ default: false, label: 'Admin' }),
    timeZone: field.text({ validate: (zone) => isTimeZone(zone) || 'Write it like Europe/London.' }),
    /** Sessions and mailed links hold a copy, so a new one ends them all. */
    stamp: field.text({ private: true, default: newStamp }),
  },
  columnRights: {
    email: OWN_TO_READ,
    emailConfirmed: OWN_TO_READ,
    isAdmin: OWN_TO_READ,
    timeZone: { read: isSelf },
    password: { write: onlySuperusers },
    stamp: { write: onlySuperusers },
  },
  hooks: {
    beforeUpdate(changes) {
      if ('password' in changes || 'email' in changes) changes.stamp = newStamp()
    },
  },
})

/** The stock rules for accounts: anyone may read one, as far as its columns allow, and its owner may update it. */
export const userAccess = { read: true, update: (user: CurrentUser): { id: CurrentUser['id'] } => ({ id: user.id }) }

/** `userAccess` as a function. Queries that reach a model with such a rule have to scan it. */
export function userCan(user: CurrentUser, right: string, subject: Subject): boolean {
  return right === 'read' || (right === 'update' && isSelf(user, subject))
}
