import type { Command } from './command.js'

const ADDRESS = {
  port: { value: 'N', help: 'The port, or 0 for any free one. Default: PORT, else 3000' },
  host: { value: 'ADDRESS', help: 'The address to listen on; 0.0.0.0 for all. Default: HOST, else localhost' },
}

// Each command loads its own code, so that production never loads Vite.
export const COMMANDS: Record<string, Command> = {
  dev: {
    summary: 'Run the app from its source, showing edits at once',
    flags: ADDRESS,
    load: () => import('./dev.js'),
  },
  build: { summary: 'Build the app into dist/', flags: {}, load: () => import('./build.js') },
  start: { summary: 'Serve the built app', flags: ADDRESS, load: () => import('./start.js') },
  routes: {
    summary: 'List the pages and rules, or those that match one path',
    operands: ['[PATH]'],
    flags: {
      method: { value: 'NAME', help: 'The method to match PATH with. Default: GET' },
      https: { help: 'Match PATH as an HTTPS request' },
    },
    load: () => import('./routes.js'),
  },
}
