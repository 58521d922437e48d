import { FORTUNES } from '../../data.js'
import { Fortune } from './models/all.js'

export default async function bootstrap(user) {
  for (const message of FORTUNES) await Fortune.as(user).create({ message })
}
