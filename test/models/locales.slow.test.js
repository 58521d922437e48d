import { anonymous } from 'jifty-ts'
import { testApp } from 'jifty-ts/testing'
import { expect, inject, onTestFinished, test } from 'vitest'
import { describeWith } from '../support/programs.js'
import { Project } from '../support/project.js'
import { createDatabase, POSTGRES } from '../support/servers.js'
import { TEAMS_APP } from '../support/teams-app.js'

describeWith(POSTGRES)('on PostgreSQL', () => {
  test.each([
    ["locale 'C'", 'ärger'],
    ["locale 'C' encoding 'SQL_ASCII'", 'RGER'],
  ])('a database with %s finds Ärger by %s, and sorts without case', async (options, typed) => {
    const database = await createDatabase(inject('postgresPort'), `template template0 ${options}`)
    const app = await testApp({ root: Project.create(TEAMS_APP).root, config: { database } })
    onTestFinished(() => app.close())
    const words = app.model('Word').as(anonymous)
    await words.createAll(['Ärger', 'Zebra', 'mango'].map((text) => ({ text, a: text })))
    const texts = async (records) => (await records.all()).map(({ text }) => text)
    expect(await texts(words.search(typed, ['text']))).toEqual(['Ärger'])
    expect(await texts(words.where({ text: { not: 'Ärger' } }).orderBy('text'))).toEqual(['mango', 'Zebra'])
  })
})
