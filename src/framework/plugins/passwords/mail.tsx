import { notification, type Reader } from 'jifty-ts'
import type { ComponentChildren } from 'preact'

interface Props {
  link: string
  siteName: string
}

function letter(opening: string, closing: string): (props: Props, reader: Reader) => ComponentChildren {
  return ({ link }, { t }) => (
    <>
      <p>{t(opening)}</p>
      <p>
        <a href={link}>{link}</a>
      </p>
      <p>{t(closing)}</p>
    </>
  )
}

export const ConfirmEmail = notification<Props>('ConfirmEmail', {
  subject: ({ siteName }, { t }) => t('Confirm your address for {siteName}', { siteName }),
  body: letter(
    /* t */ 'To finish signing up, follow this link within a day:',
    /* t */ 'If you did not sign up, you can ignore this mail.',
  ),
})

export const ResetPassword = notification<Props>('ResetPassword', {
  subject: ({ siteName }, { t }) => t('Choose a new password for {siteName}', { siteName }),
  body: letter(
    /* t */ 'To choose a new password, follow this link within an hour:',
    /* t */ 'If you did not ask for this, ignore it. Your password stays as it is.',
  ),
})

export const AlreadyRegistered = notification<Props>('AlreadyRegistered', {
  subject: ({ siteName }, { t }) => t('You already have an account at {siteName}', { siteName }),
  body: letter(
    /* t */ 'Someone tried to sign up with this address. If that was you and you have lost your password, go here:',
    /* t */ 'Your account has not changed.',
  ),
})

export const ConfirmNewEmail = notification<Props>('ConfirmNewEmail', {
  subject: ({ siteName }, { t }) => t('Confirm your new address for {siteName}', { siteName }),
  body: letter(
    /* t */ 'To use this address for your account, follow this link within a day:',
    /* t */ 'If you did not ask for this, you can ignore this mail.',
  ),
})

export const AddressChanged = notification<Props>('AddressChanged', {
  subject: ({ siteName }, { t }) => t('Your address at {siteName} has changed', { siteName }),
  body: letter(
    /* t */ 'Your account at this site now has another address:',
    /* t */ 'If you did not change it, tell the people who run the site.',
  ),
})
