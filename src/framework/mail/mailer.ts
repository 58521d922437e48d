import { randomUUID } from 'node:crypto'
import { mkdir, readdir, readFile, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import type { Logger } from 'pino'
import type { Mail } from './compose.js'

const LISTED = 100

/** Hands mail to an SMTP server. With none, or when that fails, the mail is kept in the outbox folder. */
export class Mailer {
  constructor(
    private readonly options: { url: string; from: string | { name: string; address: string }; folder: string },
    private readonly log: Logger,
  ) {}

  get usesSmtp(): boolean {
    return this.options.url !== ''
  }

  async deliver(mail: Mail): Promise<void> {
    const { url, from } = this.options
    if (!this.usesSmtp) {
      const file = await this.#keep(mail)
      this.log.warn(
        `SMTP_URL is not set, so the mail to ${mail.to} is in ${file}${[...new Set(mail.text.match(/https?:\/\/\S+/g))].map((link) => `\n  ${link}`).join('')}`,
      )
      return
    }
    try {
      const { createTransport } = await import('nodemailer')
      await createTransport(url).sendMail({ ...mail, from })
    } catch (err) {
      this.log.error({ err }, `The mail to ${mail.to} could not be sent. It is in ${await this.#keep(mail)}`)
    }
  }

  /** The latest mails in the outbox, newest first. */
  async outbox(): Promise<Mail[]> {
    const { folder } = this.options
    const names = (await readdir(folder).catch(() => []))
      .filter((name) => name.endsWith('.json'))
      .sort()
      .reverse()
    return Promise.all(
      names.slice(0, LISTED).map(async (name) => JSON.parse(await readFile(join(folder, name), 'utf8'))),
    )
  }

  async #keep(mail: Mail): Promise<string> {
    const file = join(
      this.options.folder,
      `${new Date().toISOString().replaceAll(':', '-')}-${randomUUID().slice(0, 8)}.json`,
    )
    await mkdir(this.options.folder, { recursive: true })
    await writeFile(file, JSON.stringify(mail, null, 2), { mode: 0o600 })
    return file
  }
}
