import type { BrowserText } from '../i18n/browser-text.js'
import { isEdited } from './controls.js'
import { $, all, type Control, create } from './dom.js'
import { adopt, served } from './markup.js'
import { t } from './text.js'

export const OUT_OF_DATE =
  'This page is no longer kept up to date: you may have been signed out. Nothing you typed is lost.'

const WAIT_SHOWS_AFTER_MS = 400
let waiting = 0

function toggle(id: string, shown: boolean): void {
  $(id)?.toggleAttribute('hidden', !shown)
}

/** Shows the layout's wait message while `work` is slow. */
export async function whileWaiting<T>(work: Promise<T>): Promise<T> {
  waiting++
  const timer = setTimeout(() => toggle('jifty-wait', true), WAIT_SHOWS_AFTER_MS)
  try {
    return await work
  } finally {
    clearTimeout(timer)
    if (--waiting === 0) toggle('jifty-wait', false)
  }
}

export function showOffline(isOffline: boolean): void {
  toggle('jifty-offline', isOffline)
  document.documentElement.toggleAttribute('data-offline', isOffline)
}

export const topOfPage = (): Element => $('messages') ?? document.body.firstElementChild ?? document.body

const failures = new WeakMap<Element, Element>()

export function clearFailure(place: Element): void {
  const notice = failures.get(place)
  notice?.remove()
  served.delete(notice as Node)
}

function showNotice(place: Element, text: string, button: BrowserText, onPress?: () => unknown): void {
  clearFailure(place)
  const onclick = (): void => {
    clearFailure(place)
    onPress?.()
  }
  const notice = create(
    'p',
    { className: 'notice error', role: 'alert' },
    `${text} `,
    create('button', { type: 'button', className: 'secondary', onclick }, t(button)),
  )
  failures.set(place, notice)
  ;(place.matches('tr,tbody,thead,tfoot,td,li') ? (place.closest('table,ul,ol') ?? place) : place).before(notice)
  adopt([notice])
  // Someone who is typing is not to be scrolled away.
  if (!document.activeElement?.matches('input,textarea') || place.contains(document.activeElement))
    notice.scrollIntoView({ block: 'nearest' })
}

/** Says next to `place` that a request failed, and offers to send it again. */
export function showFailure(place: Element, error: unknown, retry: () => unknown): void {
  const text =
    error instanceof Refusal ? error.message : t('The server could not be reached. Nothing you typed is lost.')
  showNotice(place, text, 'Try again', retry)
}

/** Makes a change that the visitor did not ask for. If it takes their text away, that is shown for copying. */
export async function keepingText(place: Element, change: () => unknown): Promise<void> {
  const drafts = all<Control>('form:not([aria-busy]) :is([type=text],textarea)', place).filter(isEdited)
  await change()
  const lost = drafts.flatMap(({ isConnected, value }) => (isConnected ? [] : value)).join(' ')
  if (lost)
    showNotice(place.isConnected ? place : topOfPage(), `${t('That form has gone. You wrote:')} ${lost}`, 'Close')
}

/** An error that the server explained. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message)
  }
}
