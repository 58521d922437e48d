import { createHash } from 'node:crypto'
import { withoutFinalSlash } from '../http/path.js'
import type { InnerContext } from '../request/context.js'
import { checkKeys, suggest, UsageError } from '../support/errors.js'
import { type SignedSubs, Subscriptions } from './subscriptions.js'
import type { Grant, Mount, Props, RegionContent, RegionDefinition, RegionRef } from './types.js'

/** The value of a region's own URL parameter, when that is not a signed swap. */
export const REMOVED = 'removed'
export const SHOWN = 'shown'

function nameFor({ path, props }: RegionContent): string {
  const values = Object.values(props)
  const isReadable = values.every((value) => typeof value !== 'object' && /^[a-z\d]{1,16}$/i.test(String(value)))
  const suffix = isReadable ? values : [createHash('sha256').update(JSON.stringify(props)).digest('hex').slice(0, 8)]
  return [path.slice(path.lastIndexOf('/') + 1).replace(/\W/g, '_'), ...suffix].join('_')
}

/** The regions in one request, and the tokens that let a browser ask for them again. */
export class RequestRegions {
  readonly mounted = new Map<string, { mount: Mount; showing: RegionContent }>()

  /** Regions of the page that a token names, but that this request does not render. */
  readonly #elsewhere = new Map<string, Mount>()
  /** Whether a region has crashed. */
  hasFailure = false
  /** The page's own, outside any region. */
  readonly subs: Subscriptions = new Subscriptions(this)

  constructor(
    private readonly ctx: Pick<
      InnerContext,
      'requestedPath' | 'dispatched' | 'query' | 'user' | 'signer' | 'acceptSockets'
    >,
    private readonly registry: ReadonlyMap<string, RegionDefinition>,
  ) {}

  lookUp(path: string): RegionDefinition | undefined {
    return this.registry.get(path)
  }

  /** What is registered at the region's path, which may be an app's replacement for a plugin's. */
  find(region: RegionRef): RegionDefinition & { path: string } {
    const path = typeof region === 'string' ? region : region.definition.path
    const found = this.registry.get(path ?? '')
    if (found) return found as RegionDefinition & { path: string }
    if (typeof region === 'string')
      throw new UsageError(`There is no region ${region}. ${suggest(region, [...this.registry.keys()])}`)
    throw new UsageError(
      `The region at ${region.definition.place} has no path. Make it the default export of a file in src/regions/.`,
    )
  }

  /** Checks props, and puts them in the order declared and the form that a token gives back. */
  describe(region: RegionRef, given: Props): RegionContent {
    const { path, props: fields } = this.find(region)
    checkKeys(given, Object.keys(fields), `The region ${path}`)
    const props: Props = {}
    for (const [name, { options }] of Object.entries(fields)) {
      const value = given[name]
      if (value != null) props[name] = value instanceof Date ? value.toISOString() : value
      else if (options.required && options.default === undefined)
        throw new UsageError(`The region ${path} needs the prop ${name}.`)
    }
    return { path, props }
  }

  qualify(enclosing: string, showing: RegionContent, chosen: string | undefined): string {
    const stem = `${enclosing && `${enclosing}-`}${chosen ?? nameFor(showing)}`
    if (chosen !== undefined && !/^\w+$/.test(chosen))
      throw new UsageError(`The regionName "${chosen}" must be letters, digits and _.`)
    if (chosen !== undefined && this.mounted.has(stem))
      throw new UsageError(`Two regions are named ${stem}. Give each its own regionName.`)
    let name = stem
    for (let copy = 2; this.mounted.has(name); copy++) name = `${stem}__${copy}`
    return name
  }

  sign(purpose: 'region' | 'swap', data: object): string {
    const { requestedPath: page, user, signer } = this.ctx
    const guards = [...new Set(this.ctx.dispatched)].filter((path) => path !== page)
    const grant: Grant = {
      page: withoutFinalSlash(page),
      guards: guards.length > 0 ? guards : undefined,
      user: user.id,
    }
    return signer.sign(purpose, Object.assign({}, data, grant))
  }

  /** Signs a region's token, or with no mount the page's own, and readies the socket if it subscribes to anything. */
  tokenFor(mount: Mount | undefined, subscriptions: Subscriptions): { token: string; isLive: boolean } | undefined {
    const subs = subscriptions.signable()
    if (subs) this.ctx.acceptSockets()
    return (
      (mount || subs) && { token: this.sign('region', Object.assign({}, mount, { subs })), isLive: subs !== undefined }
    )
  }

  /** A token counts on the page that it came from, and for the user who got it. A visitor's counts for anyone. */
  verify<T>(purpose: 'region' | 'swap', token: unknown): (T & Grant) | undefined {
    const data = this.ctx.signer.verify<T & Grant & { subs?: SignedSubs }>(purpose, token)
    if (data?.page !== withoutFinalSlash(this.ctx.requestedPath)) return undefined
    for (const { mount } of data.subs?.updates ?? []) if (mount) this.#elsewhere.set(mount.name, mount)
    return data
  }

  mountNamed(name: string): Mount | undefined {
    return this.mounted.get(name)?.mount ?? this.#elsewhere.get(name)
  }

  isForThisUser({ user }: Grant): boolean {
    return user === undefined || user === this.ctx.user.id
  }

  /** What the URL says to show at a mount. */
  showingAt(mount: Mount): RegionContent {
    const token = this.ctx.query.get(mount.name)
    const swap = token ? this.verify<RegionContent & { name: string }>('swap', token) : undefined
    return swap?.name === mount.name && this.isForThisUser(swap) && this.registry.has(swap.path) ? swap : mount
  }
}
