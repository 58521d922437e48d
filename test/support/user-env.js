const OF_THE_RUNNER = /^(VITEST|NODE_ENV$|TEST$|MODE$|DEV$|PROD$|SSR$|BASE_URL$|npm_)/

/** A user's shell: none of the test runner's variables, nor extra certificates, which slow every start of Node. */
export function userEnv(extra) {
  const kept = Object.entries(process.env).filter(
    ([name]) => !OF_THE_RUNNER.test(name) && name !== 'NODE_EXTRA_CA_CERTS',
  )
  return { ...Object.fromEntries(kept), NO_COLOR: '1', ...extra }
}
