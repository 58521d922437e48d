import { checkTopic } from '../bus/bus.js'
import { MODEL_TOPIC } from '../bus/reads.js'
import type { Mode, Placement } from '../client/wire.js'
import { checkKeys, UsageError } from '../support/errors.js'
import type { Mount, Props, RegionContent, RegionRef } from './types.js'

interface Subscription {
  topic: string
  /** The qualified name of the region to change. By default, the enclosing one. */
  region?: string
  /** A CSS selector, used in place of `region`. */
  element?: string
  /** The region to render, or its path. By default, the one being changed. */
  path?: RegionRef
  props?: Props
  /** The element around what `path` renders. */
  regionTag?: string
  mode?: Mode
  effect?: string
}

/** What open pages do when an event is published. */
export interface Subs {
  /** Renders the enclosing region again. */
  updateOn(topic: string): void
  /** Makes another update, whose region gets the `event`. With a topic alone, the browser hears it on `pubsub`. */
  add(subscription: Subscription): void
}

export interface PlannedUpdate extends Placement {
  topic: string
  showing?: RegionContent & { tag: string }
  /** The region being changed, if it was rendered together with the subscriber. */
  mount?: Mount
}

/** As a token holds them. */
export interface SignedSubs {
  /** Whether it follows what it reads. What that is stays on the server. */
  live?: true
  refresh: string[]
  updates: PlannedUpdate[]
  heard: string[]
}

interface RegionFinder {
  describe(region: RegionRef, props: Props): RegionContent
  mountNamed(name: string): Mount | undefined
}

const KEYS = ['topic', 'region', 'element', 'path', 'props', 'regionTag', 'mode', 'effect']

const isOfModel = (topic: string): boolean => topic.startsWith(MODEL_TOPIC)

/** A token of the first release names the models in place of saying so. */
export const isLive = ({ live, refresh }: SignedSubs): boolean => live === true || refresh.some(isOfModel)

export function topicsOf({ refresh, updates, heard }: SignedSubs): Set<string> {
  return new Set([...refresh.filter((topic) => !isOfModel(topic)), ...heard, ...updates.map(({ topic }) => topic)])
}

/** The subscriptions of one region, or of the page around its regions. */
export class Subscriptions implements Subs {
  isLive = false
  readonly refresh = new Set<string>()
  readonly #updates: PlannedUpdate[] = []
  readonly #heard = new Set<string>()

  constructor(
    private readonly regions: RegionFinder,
    private readonly enclosing?: string,
  ) {}

  updateOn(topic: string): void {
    if (this.enclosing === undefined)
      throw new UsageError('ctx.subs.updateOn() refreshes a region, so call it inside one.')
    this.refresh.add(checkTopic(topic))
  }

  add(subscription: Subscription): void {
    checkKeys(subscription, KEYS, 'ctx.subs.add()')
    const {
      topic,
      region = this.enclosing,
      element,
      path,
      props = {},
      regionTag: tag = 'div',
      mode,
      effect,
    } = subscription
    checkTopic(topic)
    if (Object.keys(subscription).length === 1) return void this.#heard.add(topic)
    if (element === undefined ? region === undefined : path === undefined && mode !== 'Delete') {
      throw new UsageError('ctx.subs.add() needs a region to change, or an element and a path to render.')
    }
    const showing = path === undefined ? undefined : { ...this.regions.describe(path, props), tag }
    this.#updates.push({ topic, ...(element === undefined ? { region } : { element }), mode, effect, showing })
  }

  /** Nothing if there are none. Call it once the content has rendered. */
  signable(): SignedSubs | undefined {
    if (!this.isLive && this.refresh.size + this.#updates.length + this.#heard.size === 0) return undefined
    const updates = this.#updates.map((update) => ({ ...update, mount: this.regions.mountNamed(update.region ?? '') }))
    return {
      live: this.isLive || undefined,
      refresh: [...this.refresh].sort(),
      updates,
      heard: [...this.#heard].sort(),
    }
  }
}
