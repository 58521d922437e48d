import type { ComponentChildren, Context } from 'preact'
import type { Mark } from './output.js'
import type { Syntax } from './syntax.js'

/** Renders once everything else, and every earlier phase, has settled. */
export class Deferred {
  constructor(
    readonly phase: number,
    readonly render: (marks: readonly Mark[]) => ComponentChildren,
  ) {}
}

/**
 * Markup around `children` that depends on what they turn out to be. It is rendered as soon as they have been,
 * or in `phase` if any of them had to wait.
 */
export class Framed {
  constructor(
    readonly phase: number,
    readonly before: (() => ComponentChildren) | undefined,
    readonly children: ComponentChildren,
    readonly after: () => ComponentChildren,
  ) {}
}

/** Does what a context's Provider does, at less cost. */
export class Providing<T> {
  constructor(
    readonly context: Context<T>,
    readonly value: T,
    readonly children: ComponentChildren,
  ) {}
}

/** Renders `children` into the mark instead of the page. */
export class Captured {
  constructor(
    readonly mark: Mark,
    readonly children: ComponentChildren,
  ) {}
}

/** Renders `fallback` in place of all of `children` if any of them throws, at once or later. */
export class Boundary {
  constructor(
    readonly children: ComponentChildren,
    readonly fallback: (error: unknown) => ComponentChildren,
  ) {}
}

/** Renders `children` inside a call to `around`, whose async context then follows all their promises. */
export class Within {
  constructor(
    readonly around: (render: () => void) => void,
    readonly children: ComponentChildren,
  ) {}
}

/** Renders `children` for a place that is read in another way than the one around it. */
export class InSyntax {
  constructor(
    readonly syntax: Syntax,
    readonly children: ComponentChildren,
    readonly chosen?: unknown,
  ) {}
}

/** Renders what `render` makes of its surroundings. For markup that another renderer writes. */
export class InPlace {
  constructor(readonly render: (place: Place) => ComponentChildren | Promise<ComponentChildren>) {}
}

/** What a node inherits from the elements and components around it. */
export interface Place {
  contexts: Record<string, unknown>
  syntax: Syntax
  /** The value of the `<select>` that it is in. */
  chosen: unknown
}
