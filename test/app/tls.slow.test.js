import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { SMTPServer } from 'smtp-server'
import { beforeAll, expect, onTestFinished, test } from 'vitest'
import { describeWith } from '../support/programs.js'
import { Project, scratchFolder } from '../support/project.js'
import { freePort, makeCertificate, POSTGRES, startPostgres } from '../support/servers.js'
import { SHOP_APP } from '../support/shop-app.js'

const project = Project.create({
  ...SHOP_APP,
  'src/pages/mail.tsx': `
    import { notification } from 'jifty-ts'
    const Hello = notification('Hello', { subject: () => 'Hello', body: () => 'Hello' })
    export default async ({ ctx }) => ctx.mail(Hello, 'ada@site.test', {})`,
})
beforeAll(() => project.build())

test.each([
  ['is sent over STARTTLS', true, '', [['hunter2', true]]],
  ['is kept from a server without it, and the log says how to allow that', false, '', []],
  ['is sent in the clear if the URL allows it', false, '?requireTLS=false', [['hunter2', false]]],
])('an SMTP password %s', async (_what, hasTls, query, wanted) => {
  const { cert, key } = makeCertificate(scratchFolder())
  const heard = []
  const smtp = new SMTPServer({
    cert: readFileSync(cert),
    key: readFileSync(key),
    allowInsecureAuth: true,
    disabledCommands: hasTls ? [] : ['STARTTLS'],
    onAuth: ({ password }, { secure }, done) => done(null, { user: heard.push([password, secure]) }),
  })
  await once(smtp.listen(0, 'localhost'), 'listening')
  onTestFinished(() => smtp.close())
  const SMTP_URL = `smtp://ada:hunter2@localhost:${smtp.server.address().port}${query}`
  // In a shared data folder, the mail that one case could not send would arrive in the next.
  const env = { SMTP_URL, JIFTY_ORIGIN: 'https://site.test', NODE_EXTRA_CA_CERTS: cert, JIFTY_VAR_DIR: scratchFolder() }
  const site = await project.run('start', env)
  await site.request('/mail')
  await site.stop()
  expect([heard, site.output.includes('add ?requireTLS=false'), site.output.includes('hunter2')]).toEqual([
    wanted,
    wanted.length === 0,
    false,
  ])
})

describeWith(POSTGRES)('a PostgreSQL URL that cannot be used', () => {
  const refusalOf = async (DATABASE_URL) => {
    const { code, output } = await project.jifty(['start', '--port', '0'], { DATABASE_URL, NODE_NO_WARNINGS: '1' })
    expect([code, output]).toEqual([1, expect.not.stringContaining('    at ')])
    return output
  }

  test('says what to write, and what it says works', async () => {
    const [secure, plain] = await Promise.all([startPostgres({ tls: true }), startPostgres()])
    const url = (await secure.newDatabase()).replace('127.0.0.1', 'localhost')
    expect(await refusalOf(`${url}?sslmode=require`)).toMatch(/sslmode=verify-full&sslrootcert=FILE.*sslmode=no-verify/)
    for (const query of ['sslmode=no-verify', `sslmode=verify-full&sslrootcert=${secure.certificate.cert}`]) {
      const site = await project.run('start', { DATABASE_URL: `${url}?${query}` })
      expect(await site.text('/sql?text=select+ssl+from+pg_stat_ssl+where+pid=pg_backend_pid()')).toBe('[{"ssl":true}]')
    }
    expect(await refusalOf(`${await plain.newDatabase()}?sslmode=prefer`)).toContain('write sslmode=disable')
    expect(await refusalOf(`postgres://127.0.0.1:${await freePort()}/app`)).toContain(
      'PostgreSQL cannot be reached: connect ECONNREFUSED',
    )
  })
})
