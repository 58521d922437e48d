import { randomUUID } from 'node:crypto'
import { mkdir, readdir, readFile, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import type { Logger } from 'pino'
import { hasCode } from '../support/errors.js'
import type { Mail } from './compose.js'

const LISTED = 100

const NEEDS_TLS = ' A password is sent only over TLS. To allow it in the clear, add ?requireTLS=false to SMTP_URL.'

/** Left alone, the client sends the password in the clear if the server, or anyone on the way, does not offer STARTTLS. */
function withTlsForPassword(given: string): string {
  const url = new URL(given)
  const hasChosen = ['requireTLS', 'ignoreTLS'].some((option) => url.searchParams.has(option))
  const hasPassword = url.password !== '' || url.searchParams.has('auth.pass')
  return url.protocol === 'smtp:' && hasPassword && !hasChosen
    ? `${given}${url.search ? '&' : '?'}requireTLS=true`
    : given
}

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
      await createTransport(withTlsForPassword(url)).sendMail({ ...mail, from })
    } catch (err) {
      const advice = hasCode(err, 'ETLS') && withTlsForPassword(url) !== url ? NEEDS_TLS : ''
      this.log.error({ err }, `The mail to ${mail.to} could not be sent.${advice} It is in ${await this.#keep(mail)}`)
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
