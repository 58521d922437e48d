// Short, so that a freeze of a few seconds outlasts them.
export default {
  timeouts: { querySeconds: 2, transactionSeconds: 2, lockSeconds: 2, connectSeconds: 2, storeSeconds: 2 },
}
