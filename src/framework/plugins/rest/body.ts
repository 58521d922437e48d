import { type Context, ValidationError } from 'jifty-ts'

type Values = Record<string, unknown>

/** The part of a multipart body that holds the JSON. */
export const VALUES_PART = 'values'

const isObject = (value: unknown): value is Values => typeof value === 'object' && value !== null

function asValues(ctx: Context, body: unknown): Values {
  return isObject(body) && !Array.isArray(body) ? body : ctx.abort(400, 'The body must be a JSON object.')
}

/** A file is added to the list that is there, or takes the place of what is. */
function placeFile(values: Values, path: string, file: object, isRepeat: boolean): void {
  const names = path.split('.')
  const last = names.pop() as string
  let holder: unknown = values
  for (const name of names) holder = isObject(holder) && Object.hasOwn(holder, name) ? holder[name] : undefined
  if (!isObject(holder) || Array.isArray(holder) || last in Object.prototype)
    throw new ValidationError({ [path.slice(0, 100)]: 'The values have no place for this file.' })
  holder[last] = isRepeat || Array.isArray(holder[last]) ? [holder[last], file].flat() : file
}

async function readMultipart(ctx: Context): Promise<Values> {
  const uploads = ctx.getUploads()
  // Some clients send JSON as a file, to give it its type.
  const asFile = uploads.find(([name]) => name === VALUES_PART)?.[1]
  if (asFile && asFile.size > 2 ** 20) ctx.abort(413, 'The part "values" is larger than the limit of 1 MB.')
  const text = asFile ? String(await asFile.bytes()) : (ctx.get(VALUES_PART) ?? '{}')
  let values: Values
  try {
    values = JSON.parse(text)
  } catch {
    return ctx.abort(400, 'The part "values" is no JSON.')
  }
  const seen = new Set<string>()
  asValues(ctx, values)
  for (const [path, file] of uploads.filter(([name]) => name !== VALUES_PART)) {
    placeFile(values, path, file, seen.has(path))
    seen.add(path)
  }
  return values
}

export async function readValues(ctx: Context, action: string): Promise<Values> {
  if (ctx.req.is('multipart/form-data')) {
    const stray = Object.keys(ctx.api.fieldsOf(action)).find(
      (name) => name !== VALUES_PART && ctx.get(name) !== undefined,
    )
    if (stray) throw new ValidationError({ [stray]: 'Send all but files as JSON, in the part "values".' })
    return readMultipart(ctx)
  }
  const hasBody = ctx.req.is('json') !== null && ctx.req.headers['content-length'] !== '0'
  if (!hasBody) return {}
  if (!ctx.req.is(['json', '+json']))
    ctx.abort(415, 'Send the body as application/json, or with files as multipart/form-data.')
  return asValues(ctx, await ctx.readJson())
}
