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

export const texts = (html, selector) => select(html, selector).map(({ text }) => text)

export const stylesheets = (html) =>
  select(html, 'link')
    .filter(({ rel }) => rel === 'stylesheet')
    .map(({ href }) => href)
