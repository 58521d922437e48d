import type { Context } from '../request/context.js'

/** The server's end of a page's socket. Make a subclass the default export of `src/connection.ts`. One serves one message. */
export class Connection {
  constructor(
    /** As for a request to the page, whose `before` rules have passed. The browser says which page that is. */
    readonly ctx: Context,
    /** Sends an event to this page alone, which hears it on `pubsub`. */
    readonly send: (topic: string, data?: unknown) => void,
  ) {}

  /** Gets what the page passed to `pubsub.send`. It is the visitor's to choose, so check it. */
  receive(_message: unknown): unknown {
    return undefined
  }
}
