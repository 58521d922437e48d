// Random schemas, rules, rows and queries, and a plain in-memory model of what each query should give.
import fc from 'fast-check'

export const VALUES = { n: [null, 0, 1, 2], text: [null, 'a', 'B', 'é', 'Ab'], flag: [null, true, false] }
const NAMES = ['A', 'B', 'C']
const ALPHABET = ['a', 'Ab', 'B', 'é']
/** What a model may have besides `access`. */
const EXTRAS = ['mixin', 'function', 'columnRights', 'trigger']
export const ROWS = 5

/** Three models, each with two references to any of them. `links` goes through the one whose `r` leads here. */
export function randomSchemas(seed, count) {
  const name = fc.constantFrom(...NAMES)
  const one = fc.record({ r: name, s: name, extras: fc.oneof(fc.constant([]), fc.subarray(EXTRAS)) })
  return fc.sample(fc.tuple(one, one, one), { seed, numRuns: count }).map((drawn, index) => {
    const full = (short) => `${short}${index}x`
    const models = Object.fromEntries(
      drawn.map(({ r, s, extras }, at) => [
        full(NAMES[at]),
        { references: { r: full(r), s: full(s) }, extras: index === 0 ? [] : extras, hasMany: {} },
      ]),
    )
    for (const [model, { references }] of Object.entries(models)) {
      for (const by of ['r', 's']) models[references[by]].hasMany[`${by}Of${model}`] = { model, by }
      models[references.r].hasMany[`via${model}`] = { model, by: 'r', to: 's' }
    }
    return models
  })
}

/** The rules come with the user, so that they can differ from run to run. */
export function sourceOf(schemas) {
  const declare = ([name, { references, hasMany, extras }]) => {
    const own = `user.rules.${name}`
    const many = Object.entries(hasMany).map(
      ([key, { model, by, to }]) => `${key}: hasMany('${model}', '${by}', ${JSON.stringify({ to })})`,
    )
    const parts = {
      mixin: `mixins: [mixin({ access: { read: (user) => ${own}.mixin } })]`,
      function: `currentUserCan: async (user, _right, { record }) => !${own}.refused.includes(record.id)`,
      columnRights: `columnRights: Object.fromEntries(['n', 'text', 'r'].map((column) => [column, { read: (user, { record }) => !${own}.veiled.includes(column + record.id) }]))`,
      trigger: `beforeAccess: (user, _right, { record }) => user.rules && ${own}.triggered[record.id]`,
    }
    return `export const ${name} = model('${name}', {
      columns: { n: field.integer({ index: true }), text: field.text(), flag: field.boolean(),
        r: field.reference('${references.r}', { onDelete: 'set null' }), s: field.reference('${references.s}', { onDelete: 'set null' }) },
      hasMany: { ${many} },
      access: { read: (user) => ${own}.read, write: (user) => ${own}.write }, ${extras.map((extra) => parts[extra])} })`
  }
  return [
    "import { field, hasMany, mixin, model } from 'jifty-ts'",
    ...schemas.flatMap(Object.entries).map(declare),
  ].join('\n')
}

const ID = fc.integer({ min: 1, max: ROWS })
const eachModel = (schema, make) =>
  fc.record(Object.fromEntries(Object.keys(schema).map((name) => [name, make(name)])), { noNullPrototype: true })
const plainRecord = (shape, requiredKeys) =>
  fc.record(shape, { noNullPrototype: true, ...(requiredKeys && { requiredKeys }) })
const anyValueOf = (column) => (column in VALUES ? fc.constantFrom(...VALUES[column]) : fc.option(ID, { freq: 8 }))
export const targetOf = (schema, model, name) => {
  const many = schema[model].hasMany[name]
  return many ? (many.to ? schema[many.model].references[many.to] : many.model) : schema[model].references[name]
}

export const anyValues = (requiredKeys) =>
  plainRecord(
    Object.fromEntries(['n', 'text', 'flag', 'r', 's'].map((column) => [column, anyValueOf(column)])),
    requiredKeys,
  )
export const anyRows = (schema) =>
  eachModel(schema, () =>
    fc
      .array(anyValues(), { minLength: ROWS, maxLength: ROWS })
      .map((rows) => rows.map((row, at) => ({ id: at + 1, ...row }))),
  )

export function anyFilter(schema, model, depth = 2) {
  const onColumn = fc.constantFrom('id', 'n', 'text', 'flag', 'r').chain((column) => {
    const value = fc.oneof(
      { weight: 15, arbitrary: anyValueOf(column) },
      { weight: 1, arbitrary: fc.constant(undefined) },
    )
    const operators = [
      'not',
      'not',
      ...(column === 'flag' ? [] : ['gt', 'lte']),
      ...(column === 'text' ? ['contains', 'lacks'] : []),
    ]
    const compared = fc
      .tuple(fc.constantFrom(...operators), value)
      .map(([operator, operand]) => ({ [operator]: operand }))
    return fc
      .oneof(value, compared, compared, plainRecord({ in: fc.array(value, { maxLength: 4 }) }))
      .map((wanted) => ({ [column]: wanted }))
  })
  if (depth === 0) return fc.oneof(onColumn, onColumn, fc.constant({}))
  const below = (name) => fc.constant(name).chain((own) => anyFilter(schema, own, depth - 1))
  const along = (names, operators) =>
    fc
      .tuple(fc.constantFrom(...names), fc.constantFrom(...operators))
      .chain(([name, operator]) =>
        below(targetOf(schema, model, name)).map((filter) => ({ [name]: { [operator]: filter } })),
      )
  const many = Object.keys(schema[model].hasMany)
  const two = fc.tuple(below(model), below(model))
  return fc.oneof(
    onColumn,
    along(['r', 's'], ['is']),
    ...(many.length > 0 ? [along(many, ['some', 'none'])] : []),
    ...[{ or: two }, { or: two }, { and: two }, { not: below(model) }].map((shape) => plainRecord(shape)),
  )
}

export const anyRules = (schema) =>
  eachModel(schema, (model) => {
    const filter = anyFilter(schema, model)
    const rule = fc.oneof(
      filter,
      fc.constant(true),
      fc.tuple(filter, fc.uniqueArray(ID)).map(([own, ids]) => ({ or: [own, { id: { in: ids } }] })),
    )
    const veil = fc.tuple(fc.constantFrom('n', 'text', 'r'), ID).map((parts) => parts.join(''))
    const verdicts = fc.array(fc.constantFrom(null, null, 'allow', 'deny'), {
      minLength: ROWS + 1,
      maxLength: ROWS + 1,
    })
    return plainRecord({
      read: rule,
      write: rule,
      mixin: rule,
      refused: fc.array(ID, { maxLength: 2 }),
      veiled: fc.array(veil, { maxLength: 4 }),
      triggered: verdicts,
    })
  })

export function anyQuery(schema, model, depth = 2) {
  const many = Object.keys(schema[model].hasMany)
  const sorted = fc.constantFrom('id', 'n', 'text', 'flag', 'r.text', 's.n', ...many.map((name) => `${name}Count`))
  const related = (names, make) =>
    fc.constantFrom(...names).chain((name) => make(targetOf(schema, model, name)).map((own) => [name, own]))
  return plainRecord(
    {
      order: fc.array(fc.tuple(sorted, fc.constantFrom('asc', 'desc')), { maxLength: 2 }),
      filter: anyFilter(schema, model),
      window: fc.tuple(fc.nat(1), fc.nat(3)),
      search: fc.constantFrom(undefined, undefined, 'A'),
      ...(many.length > 0 && { count: related(many, (target) => anyFilter(schema, target, 1)) }),
      ...(depth > 0 && { with: related(['r', 's', ...many], (target) => anyQuery(schema, target, depth - 1)) }),
    },
    ['order'],
  )
}

/** Asks a collection for a query. It uses nothing from outside, so an app can hold its source. */
export function narrowed(collection, query) {
  let records = query.filter ? collection.where(query.filter) : collection
  if (query.search) records = records.search(query.search, ['text', 'r.text'])
  if (query.count) records = records.withCount(...query.count)
  for (const key of query.order) records = records.orderBy(...key)
  if (query.with) records = records.with(query.with[0], (related) => narrowed(related, query.with[1]))
  return query.window ? records.offset(query.window[0]).limit(query.window[1]) : records
}

export const rank = (value) => (typeof value === 'string' ? ALPHABET.indexOf(value) : Number(value))
const holdsUndefined = (filter) =>
  typeof filter === 'object' && filter !== null ? Object.values(filter).some(holdsUndefined) : filter === undefined
const columnsIn = (filter = {}) =>
  Object.entries(filter).flatMap(([name, wanted]) =>
    ['or', 'and', 'not'].includes(name) ? [wanted].flat().flatMap(columnsIn) : name.length > 4 ? [] : name,
  )

function compares(value, operator, operand) {
  if (operand === undefined) return false
  if (operator === '=') return value === operand
  if (operator === 'not') return value !== operand
  if (operator === 'in') return value !== null && operand.includes(value)
  if (operator === 'lacks') return !compares(value, 'contains', operand)
  if (operand === null || value === null) return false
  if (operator === 'contains') return value.toLowerCase().includes(operand.toLowerCase())
  return operator === 'gt' ? rank(value) > rank(operand) : rank(value) <= rank(operand)
}

/** Answers queries from a copy of the rows that holds nothing hidden. */
export class Expected {
  constructor(schema, rows, rules) {
    Object.assign(this, { schema, rows, rules })
    this.visible = Object.fromEntries(
      Object.keys(schema).map((model) => [model, rows[model].flatMap((row) => this.view(model, row) ?? [])]),
    )
  }

  has(model, extra) {
    return this.schema[model].extras.includes(extra)
  }

  trigger(model, row) {
    return this.has(model, 'trigger') && this.rules[model].triggered[row.id]
  }

  meetsRule(model, row, rule) {
    return rule === true || this.meets(this.rows, model, row, rule)
  }

  allows(model, row, right) {
    const own = this.rules[model]
    if (this.trigger(model, row)) return this.trigger(model, row) === 'allow'
    if (this.has(model, 'function') && own.refused.includes(row.id)) return false
    return (
      this.meetsRule(model, row, own[right]) &&
      (right !== 'read' || !this.has(model, 'mixin') || this.meetsRule(model, row, own.mixin))
    )
  }

  view(model, row) {
    const isVeiled = (column) => this.has(model, 'columnRights') && this.rules[model].veiled.includes(column + row.id)
    return this.allows(model, row, 'read')
      ? Object.fromEntries(Object.entries(row).filter(([column]) => !isVeiled(column)))
      : undefined
  }

  related(world, model, row, name) {
    const many = this.schema[model].hasMany[name]
    const targets = world[targetOf(this.schema, model, name)]
    if (!many) return targets.filter(({ id }) => id === row[name])
    const children = world[many.model].filter((child) => row.id !== null && child[many.by] === row.id)
    return many.to ? targets.filter(({ id }) => children.some((link) => link[many.to] === id)) : children
  }

  /** A record whose column the filter names is left out if that is hidden. */
  passes(world, model, row, filter = {}) {
    return columnsIn(filter).every((column) => column in row) && this.meets(world, model, row, filter)
  }

  meets(world, model, row, filter) {
    const meets = (own) => this.meets(world, model, row, own)
    return Object.entries(filter).every(([name, wanted]) => {
      if (name === 'or' || name === 'and') return name === 'or' ? wanted.some(meets) : wanted.every(meets)
      if (name === 'not') return !holdsUndefined(wanted) && !meets(wanted)
      if (typeof wanted !== 'object' || wanted === null) return compares(row[name], '=', wanted)
      const [[operator, operand]] = Object.entries(wanted)
      if (!['is', 'some', 'none'].includes(operator)) return compares(row[name], operator, operand)
      const isFound = this.related(world, model, row, name).some((other) =>
        this.passes(world, targetOf(this.schema, model, name), other, operand),
      )
      return operator === 'none' ? !isFound && !holdsUndefined(operand) : isFound
    })
  }

  count(model, row, name, filter) {
    return this.related(this.visible, model, row, name).filter((other) =>
      this.passes(this.visible, targetOf(this.schema, model, name), other, filter),
    ).length
  }

  sortValue(model, row, key, query) {
    const [name, column] = key.replace(/Count$/, '').split('.')
    if (key.endsWith('Count')) return this.count(model, row, name, query.count?.[0] === name ? query.count[1] : {})
    return column ? (this.related(this.visible, model, row, name)[0]?.[column] ?? null) : row[name]
  }

  answer(model, query, { among = this.visible[model], alsoUsed = [] } = {}) {
    const used = [...alsoUsed, ...query.order.flatMap(([key]) => (key.endsWith('Count') ? [] : key.split('.')[0]))]
    const isFound = (row) =>
      [row, ...this.related(this.visible, model, row, 'r')].some(({ text = null }) =>
        compares(text, 'contains', query.search),
      )
    const rows = among.filter(
      (row) =>
        used.every((column) => column in row) &&
        this.passes(this.visible, model, row, query.filter) &&
        (!query.search || isFound(row)),
    )
    const keys = [...query.order, ['id', query.order.at(-1)?.[1] ?? 'asc']]
    rows.sort((...pair) =>
      keys.reduce((order, [key, direction]) => {
        const [a, b] = pair.map((row) => this.sortValue(model, row, key, query))
        return (
          order ||
          (a === null || b === null
            ? (a === null) - (b === null)
            : (rank(a) - rank(b)) * (direction === 'asc' ? 1 : -1))
        )
      }, 0),
    )
    const [offset, limit] = query.window ?? [0, ROWS]
    return rows.slice(offset, offset + limit).map((row) => ({
      ...row,
      ...(query.count && { [`${query.count[0]}Count`]: this.count(model, row, ...query.count) }),
      ...(query.with && { [query.with[0]]: this.load(model, row, ...query.with) }),
    }))
  }

  load(model, row, name, query) {
    const [target, among] = [targetOf(this.schema, model, name), this.related(this.visible, model, row, name)]
    return name in this.schema[model].hasMany
      ? this.answer(target, query, { among })
      : (this.answer(target, { ...query, window: undefined }, { among })[0] ?? null)
  }
}

/** Replaces the tables' content. It too uses nothing from outside. */
export async function store(db, rows) {
  const kysely = db.withoutAccessControl()
  const tables = Object.entries(rows).map(([model, own]) => [`${model.toLowerCase()}es`, own])
  await db.transaction(async () => {
    for (const [table] of tables) await kysely.deleteFrom(table).execute()
    for (const [table, own] of tables)
      await kysely
        .insertInto(table)
        .values(own.map(({ r, s, ...rest }) => rest))
        .execute()
    for (const [table, own] of tables)
      for (const { id, r, s } of own) await kysely.updateTable(table).set({ r, s }).where('id', '=', id).execute()
  })
}
