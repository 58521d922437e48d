import fc from 'fast-check'
import { testApp } from 'jifty-ts/testing'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { fuzz } from '../support/fuzz.js'
import { Project } from '../support/project.js'
import {
  anyQuery,
  anyRows,
  anyRules,
  anyValues,
  Expected,
  narrowed,
  ROWS,
  randomSchemas,
  rank,
  sourceOf,
  store,
  targetOf,
} from '../support/random-models.js'
import { describeDatabases } from '../support/servers.js'

const SCHEMAS = randomSchemas(Number(process.env.FUZZ_SEED ?? 1), 6)
const project = Project.create({ 'src/models/all.ts': sourceOf(SCHEMAS) })

const anyWorld = (anyStep) =>
  fc.constantFrom(...SCHEMAS).chain((schema) => {
    const step = fc
      .constantFrom(...Object.keys(schema))
      .chain((model) => fc.tuple(fc.constant(model), anyStep(schema, model)))
    return fc.tuple(
      fc.constant(schema),
      anyRows(schema),
      anyRules(schema),
      fc.array(step, { minLength: 5, maxLength: 5 }),
    )
  })

function measures(records) {
  const numbers = records.map(({ n }) => n).filter((n) => n !== null)
  const sum = numbers.reduce((a, b) => a + b, 0)
  const orNull = (value) => (numbers.length > 0 ? value : null)
  return {
    sum,
    avg: orNull(Number((sum / numbers.length).toPrecision(15))),
    min: orNull(Math.min(...numbers)),
    max: orNull(Math.max(...numbers)),
  }
}

describeDatabases('with random schemas, rules and rows', (newDatabase) => {
  let app
  beforeAll(async () => {
    app = await testApp({ root: project.root, config: { database: await newDatabase() } })
  })
  afterAll(() => app.close())

  test('every query gives what it would if nothing hidden existed', async () => {
    let found = 0
    await fuzz(
      40,
      anyWorld(anyQuery),
      fc.constantFrom('sum', 'avg', 'min', 'max'),
      async ([schema, rows, rules, steps], measure) => {
        await store(app.db, rows)
        const expected = new Expected(schema, rows, rules)
        for (const [model, query] of steps) {
          const records = narrowed(app.model(model).as({ id: 1, rules }), query)
          const wanted = expected.answer(model, query)
          const whole = expected.answer(model, { ...query, window: undefined })
          found += wanted.length
          expect([await records.all(), await records.count()]).toEqual([wanted, wanted.length])
          expect(await records.page(2, 1, { total: true })).toEqual({
            records: wanted.slice(1, 2),
            page: 2,
            hasNext: wanted.length > 2,
            total: wanted.length,
          })
          expect(await Promise.all([1, 2].map((id) => records.get(id)))).toEqual(
            [1, 2].map((id) => whole.find((record) => record.id === id)),
          )

          const [iterated, paged] = [[], []]
          for await (const record of records) iterated.push(record)
          const unwindowed = narrowed(app.model(model).as({ id: 1, rules }), { ...query, window: undefined })
          for (let page = { next: '' }; page.next !== undefined; paged.push(...page.records))
            page = await unwindowed.pageAfter(page.next, 2)
          expect([iterated, paged]).toEqual([wanted, whole])

          const measured = (...alsoUsed) => expected.answer(model, query, { alsoUsed })
          expect(await records[measure]('n')).toBe(measures(measured('n'))[measure])
          const grouped = measured('n', 'text')
          const texts = [...new Set(grouped.map(({ text }) => text))].sort(
            (a, b) => (a === null) - (b === null) || rank(a) - rank(b),
          )
          expect(await records.groupBy('text')[measure]('n')).toEqual(
            texts.map((text) => ({
              text,
              [measure]: measures(grouped.filter((record) => record.text === text))[measure],
            })),
          )
        }
      },
    )
    expect(found).toBeGreaterThan(100)
  })

  test('every write is allowed or refused as the rules say, and its error tells of nothing hidden', async () => {
    const anyWrite = () =>
      fc.tuple(fc.constantFrom('create', 'update', 'delete'), fc.integer({ min: 1, max: ROWS + 1 }), anyValues([]))
    const statuses = new Set()
    await fuzz(40, anyWorld(anyWrite), async ([schema, rows, rules, steps]) => {
      await store(app.db, rows)
      const expected = new Expected(schema, rows, rules)
      for (const [model, [verb, id, values]] of steps) {
        const records = app.model(model).as({ id: 1, rules })
        const row = rows[model].find((own) => own.id === id)
        const seen = row && expected.view(model, row)
        const isChanged = (column) => values[column] != null && (verb === 'create' || values[column] !== seen?.[column])
        const hidden = ['r', 's'].filter(
          (column) =>
            isChanged(column) &&
            !expected.visible[targetOf(schema, model, column)].some((other) => other.id === values[column]),
        )
        const statusOf = () => {
          if (verb === 'create') {
            const proposed = {
              id: null,
              n: null,
              text: null,
              flag: null,
              r: null,
              s: null,
              ...values,
              ...Object.fromEntries(hidden.map((column) => [column, null])),
            }
            return expected.allows(model, proposed, 'write') ? (hidden.length > 0 ? 422 : 200) : 403
          }
          if (!seen) return 404
          if (!expected.allows(model, row, 'write')) return 403
          if (verb === 'delete') return 200
          if (hidden.length > 0) return 422
          return expected.allows(model, { ...row, ...values }, 'write') ? 200 : 403
        }
        const attempt = app.db.transaction(async () => {
          await (verb === 'create' ? records.create(values) : records[verb](id, values))
          throw { status: 200 }
        })
        statuses.add(statusOf())
        expect(await attempt.catch((error) => error.status ?? error)).toBe(statusOf())
        expect(await records.can('update', [id])).toEqual([Boolean(seen) && expected.allows(model, row, 'write')])
      }
    })
    expect([...statuses].sort()).toEqual([200, 403, 404, 422])
  })
})
