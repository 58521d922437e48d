// The conversation with one provider, through openid-client.
import type * as Client from 'openid-client'

/** Who the provider says that the visitor is. */
export interface Profile {
  /** What the provider knows them by. It must never change, nor pass to another person. */
  id: string | number
  email?: string
  /** Whether the provider has seen that they get mail at that address. */
  emailVerified?: boolean
  name?: string
}

interface Common {
  /** Its name on buttons. */
  label: string
  clientId: string | undefined
  clientSecret?: string | undefined
  scope?: string
  /** `false` never takes its word on an address for an account that is here already. Its owner then has to connect it. */
  joinsByAddress?: boolean
}

interface OpenIdProvider extends Common {
  issuer: string | undefined
}

interface OAuthProvider extends Common {
  authorizationUrl: string
  tokenUrl: string
  /** Asks the provider's API. `signal` ends when the wait has been too long. */
  profile(accessToken: string, signal: AbortSignal): Promise<Profile>
}

export type ProviderOptions = OpenIdProvider | OAuthProvider

/** What has to be remembered while the visitor is away. */
export interface Departure {
  state: string
  verifier: string
  nonce: string | undefined
}

const WAIT_SECONDS = 10
const DISCOVERY_LASTS_MS = 3_600_000

export const loadClient = (): Promise<typeof Client> =>
  import('openid-client').catch((cause) => {
    throw new Error('The sign-on plugin needs its client. Run: npm install openid-client', { cause })
  })

const isLocal = (url: string): boolean => /^http:\/\/(?:localhost|127\.0\.0\.1|\[::1\])(?:[:/]|$)/.test(url)

export class Provider {
  /** With a profile's id, it names one person for good. */
  readonly issuer: string
  readonly path: string
  readonly #urls: string[]
  #known: { configuration: Client.Configuration; until: number } | undefined

  constructor(
    readonly name: string,
    readonly options: ProviderOptions,
  ) {
    this.#urls = 'issuer' in options ? [options.issuer ?? ''] : [options.authorizationUrl, options.tokenUrl]
    const isComplete = options.label && ('issuer' in options || typeof options.profile === 'function')
    if (!/^[\w-]+$/.test(name) || !isComplete || !this.#urls.every((url) => /^https:\/\/./.test(url) || isLocal(url)))
      throw new Error(
        `The provider "${name}" needs a plain name, a label, and either an https issuer or authorizationUrl, tokenUrl and profile.`,
      )
    this.issuer =
      'issuer' in options ? String(options.issuer).replace(/\/$/, '') : new URL(options.authorizationUrl).origin
    this.path = `/sign_on/${name}`
  }

  async depart(returnUrl: string): Promise<{ url: string; departure: Departure }> {
    const [client, configuration] = [await loadClient(), await this.#configuration()]
    const isOpenId = 'issuer' in this.options
    const departure = {
      state: client.randomState(),
      verifier: client.randomPKCECodeVerifier(),
      nonce: isOpenId ? client.randomNonce() : undefined,
    }
    const { scope = isOpenId ? 'openid email profile' : undefined } = this.options
    const { href } = client.buildAuthorizationUrl(configuration, {
      redirect_uri: returnUrl,
      state: departure.state,
      code_challenge: await client.calculatePKCECodeChallenge(departure.verifier),
      code_challenge_method: 'S256',
      ...(scope && { scope }),
      ...(departure.nonce && { nonce: departure.nonce }),
    })
    return { url: href, departure }
  }

  async profileFrom(url: URL, { state, verifier, nonce }: Departure): Promise<Profile> {
    const [client, configuration] = [await loadClient(), await this.#configuration()]
    const { options } = this
    // Plain OAuth has no issuer to compare. Each provider has a return path of its own, which keeps them apart.
    if (!('issuer' in options)) url.searchParams.delete('iss')
    const checks = { expectedState: state, pkceCodeVerifier: verifier, expectedNonce: nonce }
    const tokens = await client.authorizationCodeGrant(configuration, url, checks)
    if (!('issuer' in options)) return options.profile(tokens.access_token, AbortSignal.timeout(WAIT_SECONDS * 1000))

    const claims = tokens.claims() as Client.IDToken
    const needsMore = claims.email === undefined && configuration.serverMetadata().userinfo_endpoint !== undefined
    const { email, email_verified, name } = needsMore
      ? await client.fetchUserInfo(configuration, tokens.access_token, claims.sub)
      : claims
    const asText = (claim: unknown): string | undefined => (typeof claim === 'string' ? claim : undefined)
    return {
      id: claims.sub,
      email: asText(email),
      emailVerified: String(email_verified) === 'true',
      name: asText(name),
    }
  }

  async #configuration(): Promise<Client.Configuration> {
    if (this.#known && this.#known.until > Date.now()) return this.#known.configuration
    const client = await loadClient()
    const { clientId = '', clientSecret } = this.options
    const execute = this.#urls.some(isLocal) ? [client.allowInsecureRequests] : []
    const server = await this.#describeServer(client, execute)
    const methods = server.token_endpoint_auth_methods_supported ?? ['client_secret_basic']
    const withSecret = methods.includes('client_secret_post') ? client.ClientSecretPost : client.ClientSecretBasic
    const configuration = new client.Configuration(
      server,
      clientId,
      undefined,
      clientSecret ? withSecret(clientSecret) : client.None(),
    )
    configuration.timeout = WAIT_SECONDS
    for (const step of execute) step(configuration)
    this.#known = { configuration, until: Date.now() + DISCOVERY_LASTS_MS }
    return configuration
  }

  async #describeServer(
    client: typeof Client,
    execute: Client.DiscoveryRequestOptions['execute'],
  ): Promise<Client.ServerMetadata> {
    const { options } = this
    if ('issuer' in options) {
      const found = await client.discovery(
        new URL(String(options.issuer)),
        options.clientId ?? '',
        undefined,
        undefined,
        {
          execute,
          timeout: WAIT_SECONDS,
        },
      )
      return { ...found.serverMetadata() } as Client.ServerMetadata
    }
    return {
      issuer: this.issuer,
      authorization_endpoint: options.authorizationUrl,
      token_endpoint: options.tokenUrl,
      token_endpoint_auth_methods_supported: ['client_secret_post'],
    }
  }
}
