export default {
  test: {
    include: ['test/**/*.test.{js,jsx}'],
    testTimeout: 60_000,
    hookTimeout: 120_000,
    expect: { requireAssertions: true, poll: { timeout: 15_000 } },
    // Node loads the compiled package itself, as it does for users.
    server: { deps: { external: [/\/lib\//] } },
  },
  oxc: { jsx: { runtime: 'automatic', importSource: 'preact' } },
}
