import { defineConfig } from 'jifty-ts'
import { admin } from 'jifty-ts/plugins/admin'
import { passwords } from 'jifty-ts/plugins/passwords'
import { signOn } from 'jifty-ts/plugins/sign-on'

const { OIDC_ISSUER: issuer, OIDC_CLIENT_ID: clientId, OIDC_CLIENT_SECRET: clientSecret } = process.env

export default defineConfig({
  name: 'Conduit',
  languages: ['en', 'de'],
  csp: { 'img-src': ['https:'] },
  // The API hands out a token at sign-up, so an address cannot wait to be confirmed.
  plugins: [
    passwords({ confirm: false }),
    signOn({ providers: { company: { label: 'Company', issuer, clientId, clientSecret } } }),
    admin(),
  ],
  api: {
    paths: ['/api'],
    origins: ['*'],
    formatError: ({ detail, errors = { body: detail } }) => ({
      errors: Object.fromEntries(Object.entries(errors).map(([name, message]) => [name, [message]])),
    }),
  },
})
