export const TEAMS_APP = {
  'src/models/all.ts': `
    import { field, hasMany, mixin, model } from 'jifty-ts'
    const OPEN = { read: true, write: true }
    const isMember = (user) => ({ members: { some: { who: user.id } } })
    const ofTeam = (user) => ({ team: { is: isMember(user) } })
    const ofTask = { task: { can: 'update' } }
    const counted = mixin({
      columns: { revision: field.integer({ default: 1, protected: true }) },
      hooks: { beforeUpdate(changes, record) { changes.revision = record.revision + 1 } },
    })
    export const Team = model('Team', {
      columns: { name: field.text() },
      hasMany: { members: hasMany('Member', 'team'), tasks: hasMany('Task', 'team') },
      access: { read: isMember },
    })
    export const Member = model('Member', {
      columns: { team: field.reference('Team', { onDelete: 'cascade' }), who: field.integer({ index: true }), isLead: field.boolean({ default: false }) },
      access: { read: ofTeam, write: ofTeam },
    })
    export const Task = model('Task', {
      mixins: [counted],
      columns: {
        team: field.reference('Team', { onDelete: 'cascade' }), title: field.text({ maxLength: 20 }), hours: field.integer(), cost: field.decimal(), due: field.datetime(),
        parent: field.reference('Task', { onDelete: 'cascade' }),
      },
      hasMany: { tags: hasMany('Tagging', 'task', { to: 'tag' }) },
      access: { read: ofTeam, write: ofTeam, publish: (user) => ({ team: { is: { members: { some: { who: user.id, isLead: true } } } } }) },
    })
    export const Tag = model('Tag', {
      columns: { name: field.text({ unique: true, canonicalize: (name) => name.toLowerCase() }), colour: field.text(), owner: field.integer() },
      access: { read: (user) => ({ or: [{ owner: null }, { owner: user.id }] }), write: true },
    })
    export const Tagging = model('Tagging', {
      columns: { task: field.reference('Task', { onDelete: 'cascade' }), tag: field.reference('Tag', { onDelete: 'cascade' }) },
      access: { read: { task: { can: 'read' } }, write: ofTask },
    })
    export const Word = model('Word', {
      columns: {
        text: field.text(), code: field.text({ index: true, order: 'index' }), n: field.integer(), not: field.text(),
        email: field.email({ unique: true }), xmin: field.integer(), ${'c'.repeat(64)}: field.text(), a: field.text(), b: field.text(),
      },
      indexes: [{ columns: ['a', 'b'], unique: true, blanksAreEqual: true }],
      access: OPEN,
    })
    export const Plain = model('Plain', {
      columns: { n: field.integer(), at: field.datetime({ index: true, default: () => undefined }), task: field.reference('Task', { onDelete: 'cascade' }) },
      currentUserCan: (user, _right, { record }) => record.n % (user.every ?? 1) === 0,
    })
    export const Custom = model('Custom', { columns: { plain: field.reference('Plain'), self: field.reference('Custom') }, access: { read: (user) => user.rule } })`,
}
