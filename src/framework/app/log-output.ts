// Standard output for the log. pino's own destination retries for ever on a full disk, and the app stops answering.

/** What may wait for a reader that has stopped reading. */
const MOST_UNWRITTEN = 4 * 2 ** 20

let batch = ''
let isWatching = false

/** Lines that cannot be written are dropped. */
function flushLog(): void {
  if (batch !== '' && process.stdout.writableLength < MOST_UNWRITTEN) process.stdout.write(batch)
  batch = ''
}

/** The lines of one turn of the event loop go out in one write. */
export function writeLog(line: string): void {
  if (!isWatching) {
    isWatching = true
    // Unheard, a failed write would end the process. The stream tries again with the next.
    process.stdout.on('error', () => {})
    process.on('exit', flushLog)
  }
  if (batch === '') setImmediate(flushLog)
  batch += line
}
