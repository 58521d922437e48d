// Loaded beside a server that is being weighed. On request it reports the heap, after a collection or as it is.
process.on('message', (collects) => {
  if (collects) globalThis.gc()
  const { heapUsed, arrayBuffers } = process.memoryUsage()
  process.send(heapUsed + arrayBuffers)
})
