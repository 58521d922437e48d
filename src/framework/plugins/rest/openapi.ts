import type { Context, Model } from 'jifty-ts'
import { type Exposure, exposedActions, exposedFields, exposedModels } from './exposure.js'
import { PER_PAGE } from './handlers.js'
import { multipartSchema, objectSchema, recordSchema, type Schema, TEXT, valueSchema } from './schemas.js'

const MESSAGES = { type: 'object', additionalProperties: TEXT }
// A dot keeps these apart from any model's name.
const SHARED_SCHEMAS = {
  'jifty.Problem': {
    type: 'object',
    properties: { type: TEXT, title: TEXT, status: { type: 'integer' }, detail: TEXT, errors: MESSAGES },
    required: ['status'],
  },
  'jifty.Result': {
    type: 'object',
    properties: { message: TEXT, content: { type: 'object', additionalProperties: true }, warnings: MESSAGES },
  },
}
const PAGING = [
  {
    name: '_sort',
    in: 'query',
    schema: TEXT,
    description: 'Columns, separated by commas. A minus in front reverses one.',
  },
  { name: '_total', in: 'query', schema: { type: 'boolean', default: false } },
  { name: '_page', in: 'query', schema: { type: 'integer', minimum: 1, default: 1 } },
  {
    name: '_perPage',
    in: 'query',
    schema: { type: 'integer', minimum: 1, maximum: PER_PAGE.most, default: PER_PAGE.usual },
  },
]

const ref = (name: string): Schema => ({ $ref: `#/components/schemas/${name}` })
const json = (schema: Schema): Schema => ({ 'application/json': { schema } })

function bodies(fields: Model['columns']): Schema {
  const schema = multipartSchema(fields)
  return { ...json(objectSchema(fields)), ...(schema && { 'multipart/form-data': { schema } }) }
}

function operation(operationId: string, status: number, reply: Schema | undefined, body?: Model['columns']): Schema {
  const problem = {
    description: 'A refusal, with any field errors',
    content: { 'application/problem+json': { schema: ref('jifty.Problem') } },
  }
  return {
    operationId,
    ...(body && { requestBody: { required: true, content: bodies(body) } }),
    responses: { [status]: { description: 'Success', ...(reply && { content: json(reply) }) }, default: problem },
  }
}

function modelPaths(ctx: Context, exposure: Exposure, { name }: Model): Array<[string, Schema]> {
  const ifVisible = (verb: string, describe: (fields: Model['columns']) => Schema): Schema | undefined =>
    ctx.api.isVisible(verb + name)
      ? { tags: [name], ...describe(exposedFields(ctx, exposure, verb + name)) }
      : undefined
  const page = {
    type: 'object',
    properties: {
      records: { type: 'array', items: ref(name) },
      page: { type: 'integer' },
      hasNext: { type: 'boolean' },
      total: { type: 'integer' },
    },
    required: ['records', 'page', 'hasNext'],
  }
  const filters = (fields: Model['columns']): Schema[] =>
    Object.entries(fields).map(([key, field]) => ({ name: key, in: 'query', schema: valueSchema(field) }))
  const list = {
    get: ifVisible('Search', (fields) => ({
      ...operation(`list${name}`, 200, page),
      parameters: [...filters(fields), ...PAGING],
    })),
    post: ifVisible('Create', (fields) => operation(`create${name}`, 201, ref(name), fields)),
  }
  const one = {
    parameters: [{ name: 'id', in: 'path', required: true, schema: { type: 'integer' } }],
    get: ifVisible('Search', () => operation(`get${name}`, 200, ref(name))),
    patch: ifVisible('Update', ({ id: _id, ...fields }) => operation(`update${name}`, 200, ref(name), fields)),
    delete: ifVisible('Delete', () => operation(`delete${name}`, 204, undefined)),
  }
  return [
    [`/=/model/${name}`, list],
    [`/=/model/${name}/id/{id}`, one],
  ]
}

/** OpenAPI 3.1 for what this caller may see. */
export function openApi(ctx: Context, exposure: Exposure, takesTokens: boolean): object {
  const models = exposedModels(ctx, exposure)
  const actionPaths = exposedActions(ctx, exposure).map((name) => [
    `/=/action/${name}`,
    {
      post: {
        tags: ['Actions'],
        ...operation(`run${name}`, 200, ref('jifty.Result'), exposedFields(ctx, exposure, name)),
      },
    },
  ])
  const securitySchemes = {
    session: { type: 'apiKey', in: 'cookie', name: 'jifty_session' },
    ...(takesTokens && { token: { type: 'http', scheme: 'bearer' } }),
  }
  return {
    openapi: '3.1.0',
    info: { title: ctx.siteName, version: '1' },
    servers: [{ url: ctx.base || '/' }],
    security: [{}, ...Object.keys(securitySchemes).map((scheme) => ({ [scheme]: [] }))],
    paths: Object.fromEntries([...models.flatMap((model) => modelPaths(ctx, exposure, model)), ...actionPaths]),
    components: {
      securitySchemes,
      schemas: { ...SHARED_SCHEMAS, ...Object.fromEntries(models.map((model) => [model.name, recordSchema(model)])) },
    },
  }
}
