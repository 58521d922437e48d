import type { ComponentChildren } from 'preact'
import type { Mark } from './output.js'

/** Renders once everything else, and every earlier phase, has settled. */
export class Deferred {
  constructor(
    readonly phase: number,
    readonly render: (marks: readonly Mark[]) => ComponentChildren,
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

/** Renders `children` with `useId` counting from a prefix of their own. */
export class Isolated {
  constructor(
    readonly idPrefix: string,
    readonly children: ComponentChildren,
  ) {}
}

/** Renders `children` inside a call to `around`, whose async context then follows all their promises. */
export class Within {
  constructor(
    readonly around: (render: () => void) => void,
    readonly children: ComponentChildren,
  ) {}
}
