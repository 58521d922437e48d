import { defineConfig } from 'jifty-ts'

export default defineConfig({ name: 'Notes' })
