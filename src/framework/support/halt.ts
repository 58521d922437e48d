/** Thrown by directives. The outcome is recorded first, so catching this changes nothing. */
export const HALT: object = Object.freeze({
  message: 'A directive such as ctx.show() or ctx.redirect() ended this rule. If you caught this, throw it again.',
})
