import { cleanUp, scratchFolder } from './clean-up.js'
import { POSTGRES, startPostgres } from './daemons.js'

/** Starts what all the test files share. */
export default async function setUp({ provide }) {
  provide('folder', scratchFolder())
  if (POSTGRES.path) provide('postgresPort', (await startPostgres({ fsync: false })).port)
  return cleanUp
}
