import { $, create } from './dom.js'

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

const failures = new WeakMap<Element, Element>()

export function clearFailure(place: Element): void {
  failures.get(place)?.remove()
}

/** Says next to `place` that a request failed, and offers to send it again. */
export function showFailure(place: Element, error: unknown, retry: () => unknown): void {
  clearFailure(place)
  const text = error instanceof Refusal ? error.message : 'The server could not be reached. Nothing you typed is lost.'
  const button = create('button', { type: 'button', className: 'secondary' }, 'Try again')
  const notice = create('p', { className: 'notice error', role: 'alert' }, `${text} `, button)
  button.onclick = () => {
    notice.remove()
    retry()
  }
  failures.set(place, notice)
  ;(place.matches('tr,tbody,thead,tfoot,td,li') ? (place.closest('table,ul,ol') ?? place) : place).before(notice)
  notice.scrollIntoView({ block: 'nearest' })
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
