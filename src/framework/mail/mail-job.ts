// Mail for an SMTP server is a job. It is stored encrypted, as its links may let their holder into an account.
import { randomUUID } from 'node:crypto'
import { Job } from '../jobs/job.js'
import type { JobTable } from '../jobs/job-table.js'
import { addJob } from '../jobs/queue.js'
import type { Signer } from '../session/signer.js'
import type { Message } from './compose.js'
import { addressOf } from './envelope.js'
import { CONNECTIONS, type Outgoing, type Smtp } from './smtp.js'

interface Args {
  notification: string
  to: string[]
  sealed: string
}

const PURPOSE = 'mail'
/** With the usual backoff, about a day. */
const ATTEMPTS = 35

export const MAIL_JOB = 'jifty:mail'

/** What may be shown of it, and all that is kept once it is sent. */
export const mailSummary = ({ notification, to }: Args): object => ({ notification, to })

export class MailQueue {
  readonly job: Job<unknown>

  constructor(
    private readonly table: JobTable,
    private readonly signer: Signer,
    readonly smtp: Smtp,
    /** For the right half of each Message-ID. */
    private readonly domain: string,
  ) {
    this.job = new Job<Args>(MAIL_JOB, {
      attempts: ATTEMPTS,
      seconds: 300,
      concurrency: CONNECTIONS,
      run: (args, { giveUp }) => this.#send(args, giveUp),
    })
    this.job.remains = mailSummary
  }

  async add(notification: string, message: Message): Promise<void> {
    const outgoing: Outgoing = {
      ...message,
      messageId: `<${randomUUID()}@${this.domain}>`,
      date: new Date().toISOString(),
    }
    const to = [...new Set([...message.to, ...message.cc, ...message.bcc].map(addressOf))]
    await this.#add({ notification, to, sealed: this.signer.seal(PURPOSE, JSON.stringify(outgoing)) }, 0)
  }

  #add(args: Args, afterSeconds: number): Promise<unknown> {
    return addJob(this.table, this.job, args, { afterSeconds }, Number.POSITIVE_INFINITY)
  }

  async #send(args: Args, giveUp: (reason: string) => never): Promise<void> {
    const text = this.signer.unseal(PURPOSE, args.sealed)
    if (text === undefined) throw new Error('This mail was stored under another JIFTY_SECRET, so it cannot be read.')
    const refusals = await this.smtp.send(JSON.parse(text), args.to)
    const [first] = refusals
    if (first === undefined) return
    const isAlikeForAll =
      refusals.length >= args.to.length && refusals.every(({ isFinal }) => isFinal === first.isFinal)
    const reason = `The mail to ${args.to.join(', ')} was not sent. ${first.reason}`
    // A stack would only show our own code.
    if (isAlikeForAll) throw first.isFinal ? giveUp(reason) : Object.assign(new Error(reason), { stack: reason })
    // Those who have it must not get it again, so each of the others goes on in a job of their own.
    await this.table.db.transaction(async () => {
      for (const { recipient } of refusals) await this.#add({ ...args, to: [recipient] }, 2)
    })
  }
}
