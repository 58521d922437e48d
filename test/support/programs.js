import { describe } from 'vitest'

export { findProgram } from './find-program.js'

/** A `describe` that is skipped, saying why, when a program is missing. In CI that is a failure. */
export function describeWith(...programs) {
  const missing = programs.filter(({ path }) => !path)
  if (missing.length === 0) return describe
  const remedy = missing.map((program) => program.remedy).join('; ')
  return (name, ...rest) => {
    if (process.env.CI) throw new Error(`"${name}" may not be skipped in CI. Run: ${remedy}`)
    process.stderr.write(`Skipped "${name}". To run it: ${remedy}\n`)
    describe.skip(`${name} (needs: ${remedy})`, ...rest)
  }
}
