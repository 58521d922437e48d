import { field, hasMany, model } from 'jifty-ts'

const isMember = (user) => ({ members: { some: { who: user.id } } })
const ofTeam = (user) => ({ team: { is: isMember(user) } })

export const Team = model('Team', {
  columns: { name: field.text() },
  hasMany: { members: hasMany('Member', 'team') },
  access: { read: isMember },
})

export const Member = model('Member', {
  columns: { team: field.reference('Team'), who: field.integer({ index: true }) },
  access: { read: ofTeam },
})

export const Task = model('Task', {
  columns: { team: field.reference('Team'), title: field.text(), hours: field.integer() },
  access: { read: ofTeam, write: ofTeam },
})

export const Paper = model('Paper', {
  columns: { rank: field.integer(), body: field.textarea() },
  currentUserCan: (_user, _right, { record }) => record.rank % 1000 === 0,
})
