import { encodePath } from '../http/path.js'
import { faultIn, namesIn, type Segment, segmentsOf } from '../http/path-shape.js'
import { callSite, UsageError } from '../support/errors.js'

type UpTo<Text extends string, Stop extends string> = Text extends `${infer Head}${Stop}${string}` ? Head : Text

/** The names after each `:` and `*` in a path. */
type NamesIn<Path extends string> = Path extends `${infer Head}/${infer Tail}`
  ? NamesIn<Head> | NamesIn<Tail>
  : Path extends `${string}${':' | '*'}${infer Name}`
    ? UpTo<UpTo<Name, '.'>, '-'>
    : string extends Path
      ? string
      : never

/** A pattern whose handler gets its parameters by name. */
export interface NamedPattern<Name extends string> {
  readonly names: readonly Name[]
}

/** A pattern for rules that, when called, gives the path for some values. */
export interface Route<Name extends string> extends NamedPattern<Name> {
  (...values: [Name] extends [never] ? [] : [values: Record<Name, string | number>]): string
  /** @internal */
  readonly path: string
  /** @internal */
  readonly shape: readonly Segment[]
}

function readSegment(text: string, complain: (fault: string) => never): Segment {
  const rest = /^\*([A-Za-z_]\w*)$/.exec(text)?.[1]
  if (rest) return { name: rest, isRest: true }
  if (!/[:*?#]/.test(text)) return text
  const [, prefix = '', name, suffix = ''] = /^([^:*?#]*):([A-Za-z_]\w*)([.-][^:*?#]*)?$/.exec(text) ?? []
  return name ? { name, prefix, suffix } : complain(`cannot have "${text}". Write :name or :name.xml, or *name last.`)
}

function fill(segment: Segment, values: Record<string, unknown>, complain: (fault: string) => never): string {
  if (typeof segment === 'string') return encodePath(segment)
  const { name } = segment
  const value = values[name]
  if (typeof value !== 'string' && typeof value !== 'number')
    complain(`needs a string or a number for ${name}, not ${value === null ? null : typeof value}.`)
  const parts = 'isRest' in segment ? segmentsOf(String(value)) : [String(value)]
  // An encoded slash or dot is read as a plain one, so such a link would lead to some other page.
  if (parts.some((part) => /^\.{0,2}$|[/\p{Cc}\p{Cs}]/u.test(part)))
    complain(`cannot put ${JSON.stringify(value)} in a path as ${name}. Use a slug, or pass it in the query.`)
  const encoded = parts.map(encodeURIComponent).join('/')
  return 'isRest' in segment ? encoded : encodePath(segment.prefix) + encoded + encodePath(segment.suffix)
}

/** A path such as `/tags/:name` or `/files/*rest`, which both matches in rules and builds links. */
export function route<const Path extends string>(path: Path): Route<NamesIn<Path>> {
  const place = callSite()
  const complain = (fault: string): never => {
    throw new UsageError(`The route '${path}' at ${place} ${fault}`)
  }
  if (typeof path !== 'string' || !path.startsWith('/')) complain('must start with a slash.')
  const shape = segmentsOf(path.normalize('NFC')).map((text) => readSegment(text, complain))
  const fault = faultIn(shape)
  if (fault) complain(fault)
  const build = (values: Record<string, unknown> = {}): string =>
    `/${shape
      .map((segment) => fill(segment, values, complain))
      .filter(Boolean)
      .join('/')}`
  return Object.assign(build, { names: namesIn(shape), path, shape }) as unknown as Route<NamesIn<Path>>
}

export const isRoute = (value: unknown): value is Route<string> => typeof value === 'function' && 'shape' in value
