import { parse } from 'parse5'

const textOf = (node) => node.value ?? (node.childNodes ?? []).map(textOf).join('')

function descendants(node) {
  return (node.childNodes ?? []).filter((child) => child.tagName).flatMap((child) => [child, ...descendants(child)])
}

const attributesOf = (node) => Object.fromEntries(node.attrs.map(({ name, value }) => [name, value]))

function matches(node, step) {
  const attributes = attributesOf(node)
  if (step.startsWith('#')) return attributes.id === step.slice(1)
  if (step.startsWith('.')) return attributes.class?.split(' ').includes(step.slice(1))
  return step === '*' || node.tagName === step
}

/** Parses as a browser does. The selector is tags, #ids and .classes, separated by spaces. */
export function select(html, selector) {
  let nodes = [parse(html)]
  for (const step of selector.split(' '))
    nodes = [...new Set(nodes.flatMap(descendants))].filter((node) => matches(node, step))
  return nodes.map((node) => ({ tag: node.tagName, text: textOf(node), ...attributesOf(node) }))
}

/** What a browser would send for the nth form of a page, untouched, and the form's buttons by label. */
export function readForm(html, index = 0) {
  const form = descendants(parse(html))
    .filter(({ tagName }) => tagName === 'form')
    .at(index)
  const fields = []
  const buttons = {}
  for (const node of descendants(form)) {
    const { name, value = '', type, checked, multiple } = attributesOf(node)
    const options = descendants(node).map(attributesOf)
    const chosen = options.filter((option) => 'selected' in option)
    if (node.tagName === 'button') buttons[textOf(node)] = name ? [[name, value]] : []
    else if (node.tagName === 'textarea') fields.push([name, textOf(node)])
    else if (node.tagName === 'select')
      fields.push(
        ...(chosen.length > 0 || multiple === '' ? chosen : [options[0]]).map((option) => [name, option.value ?? '']),
      )
    else if (node.tagName === 'input' && type !== 'file' && (!/checkbox|radio/.test(type) || checked === ''))
      fields.push([name, value])
  }
  const names = descendants(form)
    .map((node) => attributesOf(node).name)
    .filter(Boolean)
  return { ...attributesOf(form), fields, buttons, names }
}

export const texts = (html, selector) => select(html, selector).map(({ text }) => text)

export const stylesheets = (html) =>
  select(html, 'link')
    .filter(({ rel }) => rel === 'stylesheet')
    .map(({ href }) => href)
