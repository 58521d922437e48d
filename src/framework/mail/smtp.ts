import type { Transporter } from 'nodemailer'
import { hasCode, messageOf } from '../support/errors.js'
import type { Message } from './compose.js'
import type { Address } from './notification.js'

/** The most mails that are being sent at once, by all processes together. */
export const CONNECTIONS = 5

const NEEDS_TLS = ' A password is sent only over TLS. To allow it in the clear, add ?requireTLS=false to SMTP_URL.'
/** The URL's own options outrank these. The job does the retrying. */
const OPTIONS = {
  pool: true,
  maxConnections: CONNECTIONS,
  maxRequeues: 1,
  connectionTimeout: 15_000,
  socketTimeout: 120_000,
}

export interface Outgoing extends Message {
  /** Both are fixed when it is written, so that a mail which is sent twice is known for the same. */
  messageId: string
  date: string
}

export interface Refusal {
  recipient: string
  reason: string
  isFinal: boolean
}

/** Left alone, the client sends the password in the clear if the server, or anyone on the way, does not offer STARTTLS. */
function needsTls({ protocol, password, searchParams }: URL): boolean {
  const hasChosen = ['requireTLS', 'ignoreTLS'].some((option) => searchParams.has(option))
  return protocol === 'smtp:' && (password !== '' || searchParams.has('auth.pass')) && !hasChosen
}

/** A refusal of our login or our greeting is about the settings, which can be mended, and not about this mail. */
const isFinal = (error: unknown): boolean =>
  Object(error).responseCode >= 500 && Object(error).responseCode !== 530 && hasCode(error, 'EENVELOPE', 'EMESSAGE')

export class Smtp {
  #transport: Promise<Transporter> | undefined

  constructor(
    private readonly url: string,
    private readonly from: Address,
  ) {}

  /** Gives the recipients who did not get it. */
  async send({ attachments, from = this.from, date, ...message }: Outgoing, recipients: string[]): Promise<Refusal[]> {
    this.#transport ??= this.#connect()
    const files = attachments.map(({ name, type, content, cid }) => ({
      filename: name,
      contentType: type,
      content,
      encoding: 'base64',
      cid,
    }))
    const mail = { ...message, from, date: new Date(date), attachments: files, envelope: { from, to: recipients } }
    try {
      const { rejectedErrors = [] } = await (await this.#transport).sendMail(mail as never)
      return rejectedErrors.map((error: unknown) => this.#refusal(Object(error).recipient, error))
    } catch (error) {
      const { rejectedErrors } = Object(error)
      if (rejectedErrors) return rejectedErrors.map((own: unknown) => this.#refusal(Object(own).recipient, own))
      return recipients.map((recipient) => this.#refusal(recipient, error))
    }
  }

  async close(): Promise<void> {
    ;(await this.#transport)?.close()
  }

  #refusal(recipient: string, error: unknown): Refusal {
    const advice = hasCode(error, 'ETLS') && needsTls(new URL(this.url)) ? NEEDS_TLS : ''
    return { recipient, reason: messageOf(error) + advice, isFinal: isFinal(error) }
  }

  async #connect(): Promise<Transporter> {
    const { createTransport } = await import('nodemailer')
    const url = new URL(this.url)
    for (const [name, value] of Object.entries({ ...OPTIONS, ...(needsTls(url) && { requireTLS: true }) }))
      if (!url.searchParams.has(name)) url.searchParams.set(name, String(value))
    return createTransport(url.href)
  }
}
