import { Layout } from 'jifty-ts'

export default class SiteLayout extends Layout {
  override init() {
    this.ctx.navigation.add('Notes', '/')
  }
}
