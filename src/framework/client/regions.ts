import { all, debouncer, delegate, UPDATED } from './dom.js'
import { exchange, needsFullLoad } from './exchange.js'
import { regionNamed } from './fragments.js'
import { reloadInPlace } from './page.js'
import { belongsTo, onTravel, pageUrl, withParams } from './page-state.js'
import { clearFailure, showFailure } from './status.js'

interface Visit {
  url?: string
  effect?: string
  replacesHistory?: boolean
}

async function refresh(element: HTMLElement, visit: Visit): Promise<void> {
  const { url, effect, replacesHistory } = visit
  clearFailure(element)
  try {
    await exchange({ changes: [{ element, effect }], url, replacesHistory })
  } catch (error) {
    // A lazy region has no `url`. Loading the page for it could go on for ever.
    if (url && needsFullLoad(error)) location.assign(url)
    else showFailure(element, error, () => refresh(element, visit))
  }
}

function followLink(link: HTMLAnchorElement, event: MouseEvent): void {
  if (event.button !== 0 || event.metaKey || event.ctrlKey || event.shiftKey || event.altKey) return
  const { change = '', confirm: question, effect } = link.dataset
  const { target, resets, query } = JSON.parse(change)
  const region = regionNamed(target)
  const isDeclined = question !== undefined && !confirm(question)
  if (isDeclined || region) event.preventDefault()
  if (isDeclined || !region) return
  refresh(region, {
    url: withParams(pageUrl(), (name) => resets && belongsTo(target, name), Object.entries(query)),
    effect,
  })
}

const typing = debouncer(200)

/** Returns whether the region is in the page. */
function applyForm(form: HTMLFormElement, submitter: HTMLElement | null, replacesHistory: boolean): boolean {
  const { target = '' } = form.dataset
  const region = regionNamed(target)
  const typed = [...new FormData(form, submitter)].filter(([name, value]) => !name.startsWith('J:') && value !== '')
  const url = withParams(
    pageUrl(),
    (name) => name.startsWith(`${target}.`),
    typed.map(([name, value]) => [`${target}.${name}`, value]),
  )
  typing(form)
  if (region) refresh(region, { url, replacesHistory })
  return region !== null
}

function watchLazyRegions(): void {
  const observer = new IntersectionObserver(
    (entries) => {
      for (const { target, isIntersecting } of entries) {
        if (!isIntersecting) continue
        observer.unobserve(target)
        target.removeAttribute('data-lazy')
        refresh(target as HTMLElement, {})
      }
    },
    { rootMargin: '300px' },
  )
  const scan = (): void => {
    for (const region of all('[data-lazy]')) observer.observe(region)
  }
  document.addEventListener(UPDATED, scan)
  scan()
}

export function startRegions(): void {
  delegate('click', 'a[data-change]', followLink)
  delegate(
    'submit',
    'form[data-state-form]',
    (form: HTMLFormElement, event) => applyForm(form, event.submitter, false) && event.preventDefault(),
  )
  for (const type of ['input', 'compositionend'] as const) {
    delegate(type, 'form[data-state-form=auto]', (form: HTMLFormElement, event) =>
      typing(form, (event as InputEvent).isComposing ? undefined : () => applyForm(form, null, true)),
    )
  }
  onTravel(() => {
    // The inputs have to show the state that was travelled to, not what was typed since.
    for (const form of all<HTMLFormElement>('form[data-state-form]')) form.reset()
    reloadInPlace()
  })
  watchLazyRegions()
}
