import { isRecord } from '../http/body.js'
import type { Context } from '../request/context.js'
import { UsageError } from '../support/errors.js'
import { type Named, nameOf } from './action.js'

type From<Key extends string> = Key extends unknown ? Record<Key, Named> & { name?: string } : never

/** A value that is known only once actions have run. An action is named by its moniker, or by itself. */
export type Mapping =
  | From<'result' | 'resultOf' | 'result_of' | 'argument' | 'argumentTo' | 'argument_to'>
  | { requestArgument: string }
  | { request_argument: string }

export type Mapped = Record<string, string | number | boolean | null | undefined | Mapping>

const SOURCES: Record<string, string> = {
  result: 'result',
  resultOf: 'result',
  result_of: 'result',
  argument: 'argument',
  argumentTo: 'argument',
  argument_to: 'argument',
  requestArgument: 'requestArgument',
  request_argument: 'requestArgument',
}

/** What mappings read from. */
export interface Sources {
  ctx: Pick<Context, 'get' | 'getAll'>
  /** By moniker, else by action name. */
  find(
    source: string,
  ): { args: Record<string, unknown>; result: { success: boolean; content: Record<string, unknown> } } | undefined
}

export function isMapping(value: unknown): value is Record<string, unknown> {
  return isRecord(value)
}

function normalize(key: string, { name, ...rest }: Record<string, unknown>): object {
  const [[spelling = '', source] = [], extra] = Object.entries(rest)
  if (!Object.hasOwn(SOURCES, spelling) || extra || !source)
    throw new UsageError(`The mapping for "${key}" needs exactly one of result, argument and requestArgument.`)
  return {
    [SOURCES[spelling] as string]: String(nameOf(source as Named)),
    name: name === undefined ? undefined : String(name),
  }
}

/** Puts mappings in one spelling, as plain JSON. */
export function normalizeMappings(values: Record<string, unknown> = {}): Record<string, unknown> {
  const normalized = { ...values }
  for (const key in normalized) {
    const value = normalized[key]
    if (isMapping(value)) normalized[key] = normalize(key, value)
  }
  return normalized
}

const own = (holder: Record<string, unknown> | undefined, key: string): unknown =>
  holder && Object.hasOwn(holder, key) ? holder[key] : undefined

/** Replaces normalised mappings by their values. One whose source is absent or failed becomes undefined. */
export function resolveMappings(values: Record<string, unknown>, sources: Sources): Record<string, unknown> {
  const resolve = (
    key: string,
    { result, argument, requestArgument, name = key }: Record<string, string | undefined>,
  ): unknown => {
    if (requestArgument !== undefined) {
      const [first, all] = [sources.ctx.get<unknown>(requestArgument), sources.ctx.getAll(requestArgument)]
      return typeof first === 'string' && all.length > 1 ? all : first
    }
    const found = sources.find(result ?? argument ?? '')
    return own(result === undefined ? found?.args : found?.result.success ? found.result.content : undefined, name)
  }
  return Object.fromEntries(
    Object.entries(values).map(([key, value]) => [key, isMapping(value) ? resolve(key, value as never) : value]),
  )
}

export function asQueryValue(value: unknown): string | undefined {
  return value == null ? undefined : value instanceof Date ? value.toISOString() : String(value)
}

/** A list repeats its name in a query. */
export function asQuery(values: Record<string, unknown>): Record<string, string | string[] | undefined> {
  const write = (value: unknown): string | string[] | undefined =>
    Array.isArray(value) ? value.flatMap((item) => asQueryValue(item) ?? []) : asQueryValue(value)
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [name, write(value)]))
}
