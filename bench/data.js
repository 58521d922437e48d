// Every server renders the same data.

/** One cell in five needs escaping. */
export const rows = Array.from({ length: 1000 }, (_, index) => ({
  id: index + 1,
  name: `Customer ${index + 1}`,
  email: `customer${index + 1}@example.test`,
  note: `Asked about <b>pricing</b> & "terms" on day ${index % 28}`,
  balance: ((index * 7919) % 10_000) / 100,
}))

/** 2,398 tiles on a spiral, worked out for each request. */
export function spiral() {
  return Array.from({ length: 2398 }, (_, index) => {
    const [angle, radius] = [index * 0.2, index * 0.15]
    return { x: 480 + Math.cos(angle) * radius, y: 360 + Math.sin(angle) * radius }
  })
}

/** Twelve rows, as the TechEmpower rules ask: some need escaping, and one is not ASCII. */
export const FORTUNES = [
  'A cache is a bug that has not expired yet.',
  'The disk that is never backed up holds the only copy.',
  "Every estimate is right, if you don't mind the unit.",
  'Random numbers: 4, 4, 4, 4.17e+21, 4, 4',
  'A program does what it was told, and resents it.',
  'Two editors enter; one operating system leaves. — Anonymous',
  'Whatever still runs is now called legacy.',
  'A list is only as sorted as its comparator. — Anonymous',
  'Feature: a fault with documentation.',
  'Fast computers make mistakes sooner.',
  '<script>alert("This must show as text.");</script>',
  'フレームワークの速さを測る',
]

export function withExtraFortune(stored) {
  return [...stored, { id: 0, message: 'Additional fortune added at request time.' }].sort((a, b) =>
    a.message < b.message ? -1 : 1,
  )
}

export const STYLESHEET = Array.from(
  { length: 900 },
  (_, index) =>
    `.part-${index} { margin: ${index % 37}px; color: #${((index * 7919) % 4096).toString(16).padStart(3, '0')}; z-index: ${index} }\n`,
).join('')
