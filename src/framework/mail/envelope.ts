// Checks all of a mail but its body. Nothing here may smuggle in a recipient or a header.
import { lookup } from 'mime-types'
import { checkKeys, UsageError } from '../support/errors.js'
import type { Address, MailAttachment, MailOptions } from './notification.js'

const MOST_RECIPIENTS = 100
const MOST_ATTACHED_BYTES = 20 * 2 ** 20
const OF_THE_MAIL_ITSELF = /^(?:to|cc|bcc|from|sender|reply-to|subject|mime-version|content-.*|resent-.*)$/i

export interface Envelope {
  to: Address[]
  cc: Address[]
  bcc: Address[]
  replyTo: Address[]
  from: Address | undefined
  headers: Record<string, string>
  /** Their content is in base64. */
  attachments: Array<{ name: string; type: string; content: string; cid?: string }>
}

export const addressOf = (given: Address): string => (typeof given === 'string' ? given : given.address)

const oneLine = (text: unknown): string =>
  String(text)
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim()

function checkAddress(given: Address): Address {
  const address = given && addressOf(given)
  if (typeof address !== 'string' || !/^[^\s\p{Cc}@,;<>"():]+@[^\s\p{Cc}@,;<>"():]+$/u.test(address))
    throw new Error(
      `Mail goes to one plain address at a time, which ${JSON.stringify(address)} is not. For several give a list, and for a name { name, address }.`,
    )
  return typeof given === 'string' ? address : { name: oneLine(given.name), address }
}

function checkHeader([name, value]: [string, string]): [string, string] {
  if (!/^[!-9;-~]+$/.test(name) || OF_THE_MAIL_ITSELF.test(name))
    throw new UsageError(
      `A mail cannot be given the header ${JSON.stringify(name)}. Recipients and the sender have options of their own.`,
    )
  return [name, oneLine(value)]
}

async function readAttachments(given: readonly MailAttachment[]): Promise<Envelope['attachments']> {
  const read: Envelope['attachments'] = []
  let bytes = 0
  for (const attachment of given) {
    checkKeys(attachment, ['name', 'content', 'type', 'cid'], 'An attachment of a mail')
    const { name, content, type = lookup(name) || 'application/octet-stream', cid } = attachment
    const pieces: Buffer[] = []
    for await (const piece of typeof content === 'string' || content instanceof Uint8Array ? [content] : content) {
      bytes += Buffer.byteLength(piece)
      if (bytes > MOST_ATTACHED_BYTES)
        throw new UsageError('A mail’s attachments are larger than the limit of 20 MB. Send a link.')
      pieces.push(Buffer.from(piece))
    }
    read.push({
      name: oneLine(name),
      type: oneLine(type),
      content: Buffer.concat(pieces).toString('base64'),
      cid: cid && oneLine(cid),
    })
  }
  return read
}

export async function readEnvelope(recipients: Address | readonly Address[], options: MailOptions): Promise<Envelope> {
  checkKeys(options, ['cc', 'bcc', 'from', 'replyTo', 'headers', 'attachments'], 'mail()')
  const listOf = (given: Address | readonly Address[] = []): Address[] =>
    ([given].flat() as Address[]).map(checkAddress)
  const [to, cc, bcc] = [listOf(recipients ?? ''), listOf(options.cc), listOf(options.bcc)]
  const count = to.length + cc.length + bcc.length
  if (count < 1 || count > MOST_RECIPIENTS)
    throw new UsageError(`A mail needs 1 to ${MOST_RECIPIENTS} recipients, and this has ${count}.`)
  return {
    ...{ to, cc, bcc, replyTo: listOf(options.replyTo), from: listOf(options.from)[0] },
    headers: Object.fromEntries(Object.entries(options.headers ?? {}).map(checkHeader)),
    attachments: await readAttachments(options.attachments ?? []),
  }
}
