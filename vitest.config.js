import { availableParallelism } from 'node:os'

export default {
  test: {
    include: ['test/**/*.test.{js,jsx}'],
    tags: [{ name: 'slow', description: 'Runs with the *.slow.test.js files' }],
    globalSetup: 'test/support/before-all-files.js',
    setupFiles: 'test/support/around-each-file.js',
    // A worker keeps its modules and its builder from file to file. One more than there are cores fills the waits.
    isolate: false,
    maxWorkers: availableParallelism() + 1,
    testTimeout: 60_000,
    hookTimeout: 120_000,
    expect: { requireAssertions: true, poll: { timeout: 15_000 } },
    // Node loads the compiled package itself, as it does for users.
    server: { deps: { external: [/\/lib\//] } },
  },
  oxc: { jsx: { runtime: 'automatic', importSource: 'preact' } },
}
