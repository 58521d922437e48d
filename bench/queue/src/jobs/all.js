import { appendFileSync } from 'node:fs'
import { job } from 'jifty-ts'

export const Empty = job('Empty', { run() {} })
export const Mark = job('Mark', {
  async run(number) {
    await new Promise((resolve) => setTimeout(resolve, 2))
    appendFileSync(process.env.MARKS, `${number}\n`)
  },
})
