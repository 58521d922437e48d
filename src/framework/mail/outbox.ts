import { randomUUID } from 'node:crypto'
import { mkdir, readdir, readFile, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import type { Logger } from 'pino'
import type { Mail, Message } from './compose.js'
import { addressOf } from './envelope.js'

const LISTED = 100

/** Where mail goes when there is no SMTP server. */
export class Outbox {
  constructor(
    private readonly folder: string,
    private readonly log: Logger,
  ) {}

  async keep(message: Message): Promise<void> {
    const mail: Mail = { ...message, to: message.to.map(addressOf).join(', ') }
    const file = join(this.folder, `${new Date().toISOString().replaceAll(':', '-')}-${randomUUID().slice(0, 8)}.json`)
    const isUsed = ([, value]: [string, unknown]): boolean =>
      typeof value !== 'object' || Object.keys(value ?? {}).length > 0
    await mkdir(this.folder, { recursive: true })
    await writeFile(file, JSON.stringify(Object.fromEntries(Object.entries(mail).filter(isUsed)), null, 2), {
      mode: 0o600,
    })
    const links = [...new Set(mail.text.match(/https?:\/\/\S+/g))].map((link) => `\n  ${link}`)
    this.log.warn(`SMTP_URL is not set, so the mail to ${mail.to} is in ${file}${links.join('')}`)
  }

  /** The latest, newest first. */
  async list(): Promise<Mail[]> {
    const names = (await readdir(this.folder).catch(() => []))
      .filter((name) => name.endsWith('.json'))
      .sort()
      .reverse()
    return Promise.all(
      names.slice(0, LISTED).map(async (name) => JSON.parse(await readFile(join(this.folder, name), 'utf8'))),
    )
  }
}
