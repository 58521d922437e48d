// Runs `jifty build` in its own folder whenever it is asked, and stays for the next time.
import build from '../../lib/cli/build.js'

process.on('message', () =>
  build().then(
    () => process.send({}),
    (error) => process.send({ failure: String(error.stack) }),
  ),
)
process.on('disconnect', () => process.exit())
process.setMaxListeners(0)
