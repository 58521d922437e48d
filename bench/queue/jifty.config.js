export default { jobs: { inServer: false, leaseSeconds: 3 } }
