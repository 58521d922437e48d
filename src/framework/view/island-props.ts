import { stringify } from 'devalue'
import { type ComponentChildren, isValidElement } from 'preact'
import { RawHtml } from '../html/escape.js'
import { UsageError } from '../support/errors.js'

function isMarkup(value: unknown): boolean {
  if (Array.isArray(value)) return value.some(isMarkup)
  // A signal passes for an element, but the island would expect to read its value.
  return value instanceof RawHtml || (isValidElement(value) && !('peek' in value))
}

function serialize(data: object, file: string): string {
  try {
    return stringify(data)
  } catch (cause) {
    const { path = '' } = cause as { path?: string }
    throw new UsageError(
      `props${path} of the island ${file} cannot be sent to the browser. Pass plain data, not functions or class instances.`,
      { cause },
    )
  }
}

/** Parts an island's props into data, which goes to the browser, and markup, which the server renders. */
export function splitProps(
  props: object,
  file: string,
): { data: object; serialized: string; slots: Map<string, ComponentChildren> } {
  const entries = Object.entries(props)
  const isSlot = ([name, value]: [string, unknown]): boolean =>
    isMarkup(value) || (name === 'children' && [value].flat().some((child) => child instanceof Promise))
  const data = Object.fromEntries(entries.filter((entry) => !isSlot(entry)))
  return { data, serialized: serialize(data, file), slots: new Map(entries.filter(isSlot)) }
}
