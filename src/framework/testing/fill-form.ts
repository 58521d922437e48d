import { type DefaultTreeAdapterTypes as Html, parse } from 'parse5'

type Typed = string | number | File

/** By field name, or by the `name` of an input of your own. `true` and `false` tick and untick a box. */
export type FormValues = Record<string, Typed | Typed[] | boolean>

const attribute = (element: Html.Element, name: string): string | undefined =>
  element.attrs.find((found) => found.name === name)?.value

function textOf(node: Html.Node): string {
  if ('childNodes' in node) return node.childNodes.map(textOf).join('')
  return 'value' in node ? node.value : ''
}

function findAll(parent: Html.ParentNode, ...tags: string[]): Html.Element[] {
  return parent.childNodes.flatMap((child) =>
    'tagName' in child ? [...(tags.includes(child.tagName) ? [child] : []), ...findAll(child, ...tags)] : [],
  )
}

const controlsOf = (form: Html.Element): Html.Element[] =>
  findAll(form, 'input', 'textarea', 'select').filter(
    (control) => attribute(control, 'name') && attribute(control, 'disabled') === undefined,
  )

const fieldOf = (control: Html.Element): string =>
  (attribute(control, 'name') ?? '').replace(/^J:A:F-([\w.]+)-.+/, '$1')

const buttonsOf = (form: Html.Element): Html.Element[] =>
  findAll(form, 'button').filter((button) => (attribute(button, 'type') ?? 'submit') === 'submit')

function untouchedValues(control: Html.Element): string[] {
  if (control.tagName === 'textarea') return [textOf(control)]
  if (control.tagName === 'select') {
    const options = findAll(control, 'option')
    const chosen = options.filter((option) => attribute(option, 'selected') !== undefined)
    const sent = chosen.length > 0 || attribute(control, 'multiple') !== undefined ? chosen : options.slice(0, 1)
    return sent.map((option) => attribute(option, 'value') ?? textOf(option))
  }
  const type = attribute(control, 'type') ?? 'text'
  if (type !== 'checkbox' && type !== 'radio') return type === 'file' ? [] : [attribute(control, 'value') ?? '']
  return attribute(control, 'checked') === undefined ? [] : [attribute(control, 'value') ?? 'on']
}

function fill(form: Html.Element, values: FormValues): FormData {
  const data = new FormData()
  const filled = new Set<string>()
  const choosers = new Set(
    controlsOf(form).map((control) => attribute(control, 'type') === 'file' && attribute(control, 'name')),
  )
  for (const control of controlsOf(form)) {
    const name = attribute(control, 'name') ?? ''
    // What a file field has already stays, unless a box is ticked to remove it.
    const isBesideFile = choosers.has(name) && attribute(control, 'type') !== 'file'
    const given = isBesideFile ? undefined : values[fieldOf(control)]
    const typed = typeof given === 'boolean' ? (given ? [attribute(control, 'value') ?? 'on'] : []) : [given].flat()
    if (given !== undefined && filled.has(name)) continue
    if (!isBesideFile) filled.add(name)
    for (const value of given === undefined ? untouchedValues(control) : typed)
      data.append(name, value instanceof Blob ? value : String(value))
  }
  return data
}

function describe(form: Html.Element): string {
  const fields = new Set(
    controlsOf(form).flatMap((control) => (fieldOf(control).startsWith('J:') ? [] : fieldOf(control))),
  )
  const buttons = buttonsOf(form).map((button) => `"${textOf(button).trim()}"`)
  return `\n  fields: ${[...fields].join(', ') || 'none'}; buttons: ${buttons.join(', ') || 'none'}`
}

/** The request that a browser would make for the first form of a page that has these fields and this button. */
export function fillForm(
  html: string,
  path: string,
  values: FormValues,
  label: string | undefined,
): { action: string; init: RequestInit } {
  const isWanted = (button: Html.Element): boolean => label === undefined || textOf(button).trim() === label
  const forms = findAll(parse(html), 'form')
  const form = forms.find(
    (candidate) =>
      Object.keys(values).every((name) => controlsOf(candidate).map(fieldOf).includes(name)) &&
      (label === undefined || buttonsOf(candidate).some(isWanted)),
  )
  if (!form) {
    const wanted = [...Object.keys(values), ...(label === undefined ? [] : [`"${label}"`])].join(', ')
    throw new Error(
      `No form at ${path} has ${wanted || 'anything'}. Its forms:${forms.map(describe).join('') || ' none.'}`,
    )
  }
  const data = fill(form, values)
  const button = buttonsOf(form).find(isWanted)
  const name = button && attribute(button, 'name')
  if (button && name) data.append(name, attribute(button, 'value') ?? '')
  const url = new URL(
    (button && attribute(button, 'formaction')) || attribute(form, 'action') || path,
    `http://localhost${path}`,
  )
  const encoded = (): URLSearchParams => new URLSearchParams([...data].map(([key, value]) => [key, String(value)]))
  if (attribute(form, 'method')?.toLowerCase() !== 'post') return { action: `${url.pathname}?${encoded()}`, init: {} }
  const body = attribute(form, 'enctype') === 'multipart/form-data' ? data : encoded()
  return { action: url.pathname + url.search, init: { method: 'POST', body } }
}
