import { notification } from 'jifty-ts'
import type { ComponentChildren } from 'preact'

interface Props {
  link: string
  siteName: string
}

function letter(opening: string, closing: string): (props: Props) => ComponentChildren {
  return ({ link }) => (
    <>
      <p>{opening}</p>
      <p>
        <a href={link}>{link}</a>
      </p>
      <p>{closing}</p>
    </>
  )
}

export const ConfirmEmail = notification<Props>('ConfirmEmail', {
  subject: ({ siteName }) => `Confirm your address for ${siteName}`,
  body: letter(
    'To finish signing up, follow this link within a day:',
    'If you did not sign up, you can ignore this mail.',
  ),
})

export const ResetPassword = notification<Props>('ResetPassword', {
  subject: ({ siteName }) => `Choose a new password for ${siteName}`,
  body: letter(
    'To choose a new password, follow this link within an hour:',
    'If you did not ask for this, ignore it. Your password stays as it is.',
  ),
})

export const AlreadyRegistered = notification<Props>('AlreadyRegistered', {
  subject: ({ siteName }) => `You already have an account at ${siteName}`,
  body: letter(
    'Someone tried to sign up with this address. If that was you and you have lost your password, go here:',
    'Your account has not changed.',
  ),
})

export const ConfirmNewEmail = notification<Props>('ConfirmNewEmail', {
  subject: ({ siteName }) => `Confirm your new address for ${siteName}`,
  body: letter(
    'To use this address for your account, follow this link within a day:',
    'If you did not ask for this, you can ignore this mail.',
  ),
})

export const AddressChanged = notification<Props>('AddressChanged', {
  subject: ({ siteName }) => `Your address at ${siteName} has changed`,
  body: letter(
    'Your account at this site now has another address:',
    'If you did not change it, tell the people who run the site.',
  ),
})
