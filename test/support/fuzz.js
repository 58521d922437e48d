import fc from 'fast-check'

/** A quick, seeded run. For a long one: FUZZ_SEED=7 FUZZ_TIMES=50 npx vitest run test/http --testTimeout 0 */
export function fuzz(runs, ...generatorsAndCheck) {
  const { FUZZ_SEED = 1, FUZZ_TIMES = 1 } = process.env
  return fc.assert(fc.asyncProperty(...generatorsAndCheck), {
    seed: Number(FUZZ_SEED),
    numRuns: runs * FUZZ_TIMES,
    endOnFailure: true,
  })
}

/** Text made of these fragments. */
export const madeOf = (fragments, maxLength = 8) =>
  fc.array(fc.constantFrom(...fragments), { maxLength }).map((parts) => parts.join(''))
