import type { Command } from './command.js'

const ADDRESS = {
  port: { value: 'N', help: 'The port, or 0 for any free one. Default: PORT, else 3000' },
  host: { value: 'ADDRESS', help: 'The address to listen on; 0.0.0.0 for all. Default: HOST, else localhost' },
}

const BUILT = { built: { help: 'Use the build in dist/, although the source is here too' } }

// Each command loads its own code, so that production never loads Vite.
export const COMMANDS: Record<string, Command> = {
  new: {
    summary: 'Make a small working app in a new folder',
    operands: ['DIR'],
    flags: { 'no-install': { help: 'Write the files, and leave `npm install` to you' } },
    load: () => import('./new.js'),
  },
  dev: {
    summary: 'Run the app from its source, showing edits at once',
    flags: ADDRESS,
    load: () => import('./dev.js'),
  },
  build: {
    summary: 'Build the app into dist/',
    flags: { standalone: { help: 'Also make dist/standalone/, which needs nothing but Node' } },
    load: () => import('./build.js'),
  },
  start: {
    summary: 'Serve the built app',
    flags: { ...ADDRESS, workers: { value: 'N', help: 'Run N processes on the one port, to use N cores' } },
    load: () => import('./start.js'),
  },
  work: {
    summary: 'Run the built app’s jobs and mail, with no web server',
    flags: { concurrency: { value: 'N', help: 'The most jobs at once. Default: jobs.concurrency, else 10' } },
    load: () => import('./work.js'),
  },
  jobs: {
    summary: 'List the jobs, or retry or discard some',
    flags: {
      state: { value: 'NAME', help: 'Which to list: waiting, running, done or failed. Default: failed' },
      retry: { value: 'ID', help: 'Try this job again now; failed for all that have' },
      discard: { value: 'ID', help: 'Remove this job; failed for all that have' },
      ...BUILT,
    },
    load: () => import('./jobs.js'),
  },
  backup: {
    summary: 'Copy the SQLite database, also while the app runs',
    operands: ['[FILE]'],
    flags: BUILT,
    load: () => import('./backup.js'),
  },
  export: {
    summary: 'Write what an anonymous visitor can reach in the built app as a static site',
    operands: ['[DIR]'],
    flags: {
      paths: { value: 'FILE', help: 'A file of further paths to start from, one on each line' },
      limit: { value: 'N', help: 'The most URLs to fetch. Default: 10000' },
    },
    load: () => import('./export.js'),
  },
  routes: {
    summary: 'List the pages and rules, or those that match one path',
    operands: ['[PATH]'],
    flags: {
      method: { value: 'NAME', help: 'The method to match PATH with. Default: GET' },
      https: { help: 'Match PATH as an HTTPS request' },
    },
    load: () => import('./routes.js'),
  },
  schema: {
    summary: 'Say how the database differs from the models, or bring it to them',
    flags: {
      setup: { help: 'Make the changes, in one transaction' },
      print: { help: 'Show the SQL, and change nothing' },
      ...BUILT,
    },
    load: () => import('./schema.js'),
  },
  run: {
    summary: 'Run a script with the app’s models and bus',
    operands: ['FILE'],
    flags: BUILT,
    load: () => import('./run.js'),
  },
  user: {
    summary: 'Make an account an admin, creating it if need be',
    operands: ['EMAIL'],
    flags: {
      name: { value: 'NAME', help: 'The account’s name' },
      'reset-password': { help: 'Give an existing account a new random password' },
      ...BUILT,
    },
    load: () => import('./user.js'),
  },
  po: {
    summary: 'Bring the catalogues in locales/ up to the source, and list what is not translated',
    flags: { check: { help: 'Change no file, and fail if anything is not translated' } },
    load: () => import('./po.js'),
  },
  adopt: {
    summary: 'Copy a stock page or layout into the app to edit',
    operands: ['[NAME]'],
    flags: {},
    load: () => import('./adopt.js'),
  },
}
