import { defineConfig } from 'jifty-ts'
import { admin } from 'jifty-ts/plugins/admin'
import { comments } from 'jifty-ts/plugins/comments'
import { passwords } from 'jifty-ts/plugins/passwords'
import { rest } from 'jifty-ts/plugins/rest'

export default defineConfig({
  name: 'Field Notes',
  lang: 'en-GB',
  languages: ['en-GB', 'de'],
  plugins: [passwords(), comments(), rest({ models: ['Post'] }), admin()],
})
