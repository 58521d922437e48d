import { all, create, debouncer, delegate, UPDATED } from '../dom.js'
import { appendAction, monikerOf } from '../form-fields.js'
import { pageUrl } from '../page-state.js'
import { t } from '../text.js'
import { kindOf, post } from '../transport.js'
import type { CompleteReply } from '../wire.js'
import { startOnce } from './start-once.js'

const INPUT = 'input[data-suggests]'
const typing = debouncer(150)
const list = create('ul', {
  id: 'jifty-suggestions',
  className: 'suggestions',
  role: 'listbox',
})
let choices: CompleteReply = []
let active = -1

function draw(input: HTMLInputElement, offered: CompleteReply, index = -1): void {
  choices = offered
  active = index
  const option = ({ label }: CompleteReply[number], at: number): HTMLElement =>
    create(
      'li',
      { id: `${list.id}-${at}`, role: 'option', ariaSelected: String(at === active), onclick: () => choose(input, at) },
      label,
    )
  list.ariaLabel = t('Suggestions')
  list.replaceChildren(...choices.map(option))
  input.ariaExpanded = String(choices.length > 0)
  if (choices.length > 0) input.after(list)
  else list.remove()
  if (active < 0) input.removeAttribute('aria-activedescendant')
  else input.setAttribute('aria-activedescendant', `${list.id}-${active}`)
  list.children[active]?.scrollIntoView({ block: 'nearest' })
}

function choose(input: HTMLInputElement, index: number): void {
  input.value = choices[index]?.value ?? input.value
  draw(input, [])
  input.dispatchEvent(new Event('change', { bubbles: true }))
}

async function suggest(input: HTMLInputElement): Promise<void> {
  const { value } = input
  const data = appendAction(new FormData(), monikerOf(input) ?? '')
  data.set('J:COMPLETE', input.name)
  const reply = await post('complete', pageUrl(), data).catch(() => undefined)
  const offered = reply && kindOf(reply) === 'complete' ? await reply.json() : []
  if (input.value === value && input === document.activeElement) draw(input, offered)
}

function press(input: HTMLInputElement, event: KeyboardEvent): void {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key]
  if (event.isComposing) return
  if (step && choices.length === 0) suggest(input)
  else if (step) draw(input, choices, (Math.max(active, -step) + step + choices.length) % choices.length)
  else if (event.key === 'Enter' && active >= 0) choose(input, active)
  else if (event.key === 'Escape' && choices.length > 0) draw(input, [])
  else return
  event.preventDefault()
}

/** Follows the ARIA pattern for an editable combobox with a list of suggestions. */
function startComboboxes(): void {
  const mark = (): void => {
    for (const input of all(`${INPUT}:not([role])`)) {
      Object.assign(input, { role: 'combobox', ariaAutoComplete: 'list', ariaExpanded: 'false' })
      input.setAttribute('aria-controls', list.id)
    }
  }
  // Pressing an option must not take the focus from the input.
  list.onmousedown = (event) => event.preventDefault()
  delegate('input', INPUT, (input: HTMLInputElement) =>
    typing(input, () => (input.value ? suggest(input) : draw(input, []))),
  )
  // It has to hear Enter before the form does.
  delegate('keydown', INPUT, press, true)
  delegate('focusout', INPUT, (input: HTMLInputElement) => draw(input, []))
  document.addEventListener(UPDATED, mark)
  mark()
  // The field can be typed in before this script has come.
  const focused = document.activeElement as HTMLInputElement | null
  if (focused?.matches(INPUT) && focused.value && focused.value !== focused.defaultValue) suggest(focused)
}

startOnce('combobox', startComboboxes)
