import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { describeApi } from '../../scripts/api-report.js'
import { REPO } from '../support/project.js'

const { report, faults } = describeApi()

test('the public API is the one in api-report.txt; if the change is meant, `npm run api` rewrites it', () => {
  expect(report).toBe(readFileSync(join(REPO, 'api-report.txt'), 'utf8'))
})

test('every export has a doc comment, and no `any` can be reached from one', () => {
  expect(faults).toEqual([])
})
