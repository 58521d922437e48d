import { anonymous } from 'jifty-ts'
import { testApp } from 'jifty-ts/testing'
import { afterAll, expect, test } from 'vitest'
import { Project } from '../support/project.js'

const app = await testApp({
  root: Project.create({
    'src/models/all.ts': `
      import { allowAll, field, model } from 'jifty-ts'
      const columns = { team: field.text({ default: ({ user }) => user.team }), text: field.text() }
      const isOfTeam = (user, { record }) => record.team === user.team
      export const ByRule = model('ByRule', { columns, currentUserCan: (user, _right, question) => isOfTeam(user, question) })
      export const ByRight = model('ByRight', { columns, currentUserCan: allowAll, rights: { create: isOfTeam } })
      export const ByColumn = model('ByColumn', { columns, currentUserCan: allowAll, columnRights: { text: { write: isOfTeam } } })
      export const ByTrigger = model('ByTrigger', { columns, currentUserCan: () => false, beforeAccess: (user, _right, question) => isOfTeam(user, question) ? 'allow' : undefined })
      export const Self = model('Self', { columns, currentUserCan: (user, _right, { record }) => record.id === user.id })`,
  }).root,
})
afterAll(() => app.close())

test.each(['ByRule', 'ByRight', 'ByColumn', 'ByTrigger'])(
  '%s: what a user lacks does not equal what a record lacks',
  async (name) => {
    for (const user of [anonymous, { id: 1 }])
      await expect(app.model(name).as(user).create({ text: 'a' })).rejects.toMatchObject({ status: 403 })
    expect(await app.model(name).as({ id: 1, team: 'red' }).create({ text: 'a' })).toMatchObject({ team: 'red' })
  },
)

test('a record that has no id yet is not the anonymous user’s own', async () => {
  await expect(app.model('Self').as(anonymous).create({})).rejects.toMatchObject({ status: 403 })
})
