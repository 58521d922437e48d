import { HttpError } from '../support/errors.js'
import { phrase } from '../support/phrase.js'
import { type Limits, tooManyFields } from './body.js'

export const unknownCharset = (field?: string): HttpError =>
  new HttpError(
    415,
    phrase(
      field === undefined
        ? 'The form is in a character set that this site cannot read. Send it as UTF-8.'
        : 'The field "{field}" is in a character set that this site cannot read. Send it as UTF-8.',
      { field },
    ),
  )

function decoderFor(contentType: string): TextDecoder {
  const [, charset = 'utf-8'] = /;\s*charset\s*=\s*"?([^\s";]+)/i.exec(contentType) ?? []
  try {
    return new TextDecoder(charset, { ignoreBOM: true })
  } catch {
    throw unknownCharset()
  }
}

/** Works on bytes, as the URL standard does. URLSearchParams knows only UTF-8, and garbles it beside a stray %. */
export function parseUrlEncoded(body: Buffer, contentType: string, limits: Limits): URLSearchParams {
  const pairs = body.toString('latin1').split('&', limits.fields + 1)
  if (pairs.length > limits.fields) throw tooManyFields(limits)
  const decoder = decoderFor(contentType)
  const toByte = (escaped: string): string => String.fromCharCode(Number.parseInt(escaped.slice(1), 16))
  const decode = (text: string): string =>
    /^[\w.*-]*$/.test(text)
      ? text
      : decoder.decode(Buffer.from(text.replaceAll('+', ' ').replace(/%[\da-f]{2}/gi, toByte), 'latin1'))
  const fields = new URLSearchParams()
  for (const pair of pairs.filter(Boolean)) {
    const sign = pair.includes('=') ? pair.indexOf('=') : pair.length
    fields.append(decode(pair.slice(0, sign)), decode(pair.slice(sign + 1)))
  }
  return fields
}

/** The fields that a host app's own body parser has already read. */
export function fieldsFrom(parsed: unknown): URLSearchParams {
  const entries = Object.entries(Object(parsed)).flatMap(([name, values]) =>
    [values].flat().map((value) => [name, value]),
  )
  return new URLSearchParams(entries.filter(([, value]) => typeof value === 'string') as string[][])
}
