import { defineConfig } from 'jifty-ts'
import { comments } from 'jifty-ts/plugins/comments'
import { passwords } from 'jifty-ts/plugins/passwords'

export default defineConfig({ name: 'Field Notes', lang: 'en-GB', plugins: [passwords(), comments()] })
