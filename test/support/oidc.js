import { once } from 'node:events'
import { createServer } from 'node:http'
import { text } from 'node:stream/consumers'
import Provider from 'oidc-provider'
import { cleanUpLater } from './project.js'

/**
 * An OpenID provider on loopback. Its page asks for an address, and signs in whoever is typed. It has verified all of
 * them but those with `?` in front. `allow` names the site that is its client.
 */
export async function startProvider() {
  let answer
  const server = createServer((req, res) => answer(req, res))
  await once(server.listen(0, '127.0.0.1'), 'listening')
  cleanUpLater(() => server.close().closeAllConnections())
  const issuer = `http://127.0.0.1:${server.address().port}`
  const claimsOf = (sub) => ({
    sub,
    email: sub.replace(/^\?|#.*/g, ''),
    email_verified: !sub.startsWith('?'),
    name: 'From afar',
  })

  async function interact(provider, req, res) {
    const { params } = await provider.interactionDetails(req, res)
    if (req.method === 'GET')
      return res.setHeader('content-type', 'text/html').end('<form method=post><input name=who aria-label=Who></form>')
    const accountId = new URLSearchParams(await text(req)).get('who')
    if (!accountId) return provider.interactionFinished(req, res, { error: 'access_denied' })
    const grant = new provider.Grant({ accountId, clientId: params.client_id })
    grant.addOIDCScope(params.scope)
    return provider.interactionFinished(req, res, { login: { accountId }, consent: { grantId: await grant.save() } })
  }

  function allow(origin, names) {
    const provider = new Provider(issuer, {
      clients: [
        {
          client_id: 'club',
          client_secret: 'secret',
          redirect_uris: names.map((name) => `${origin}/sign_on/${name}/back`),
        },
      ],
      pkce: { required: () => true },
      features: { devInteractions: { enabled: false } },
      claims: { email: ['email', 'email_verified'], profile: ['name'] },
      findAccount: (_ctx, sub) => ({ accountId: sub, claims: () => claimsOf(sub) }),
    })
    const own = provider.callback()
    answer = (req, res) => (req.url.startsWith('/interaction/') ? interact(provider, req, res) : own(req, res))
  }
  return { issuer, allow }
}
