import { Layout } from 'jifty-ts'
import { profileUrl } from '../routes'
import './site.css'

export default class SiteLayout extends Layout {
  override init() {
    const { navigation, user } = this.ctx
    navigation.add('Home', '/')
    if (user.name) {
      navigation.add('New article', '/editor')
      navigation.add('New invoice', '/invoices/new')
      navigation.add('Settings', '/settings')
      navigation.add('Profile', profileUrl({ name: user.name }))
    }
    navigation.add('About', '/about')
  }
}
