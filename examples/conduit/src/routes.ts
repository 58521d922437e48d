import { route } from 'jifty-ts'

export const articleUrl = route('/article/:slug')
export const editorUrl = route('/editor/:slug')
export const profileUrl = route('/profile/:name')
