import { Tally } from './models/all.js'

export default (user) => Tally.as(user).create({ count: 0 })
