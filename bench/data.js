/** Every server renders these same rows. One cell in four needs escaping. */
export const rows = Array.from({ length: 1000 }, (_, index) => ({
  id: index + 1,
  name: `Customer ${index + 1}`,
  email: `customer${index + 1}@example.test`,
  note: `Asked about <b>pricing</b> & "terms" on day ${index % 28}`,
  balance: ((index * 7919) % 10_000) / 100,
}))
