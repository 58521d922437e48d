import { readdirSync } from 'node:fs'
import { createRequire } from 'node:module'
import { basename, dirname } from 'node:path'
import { freePort, supervise } from './daemons.js'
import { scratchFolder } from './project.js'

const form = (body) => `
  import { Form } from 'jifty-ts'
  import { Doc } from '../models/doc'
  export const meta = { title: 'Document' }
  export default async ({ ctx }) => ${body}`

/** Documents that only their owner can see. The cookie `user` says who is asking. */
export const FILES_APP = {
  'jifty.config.ts': `import { rest } from 'jifty-ts/plugins/rest'
    export default { plugins: [rest({ models: ['Doc', 'Folder'], tokens: false })], limits: { uploadBytes: 2 ** 30 }, timeouts: { storeSeconds: Number(process.env.STORE_SECONDS ?? 5) } }`,
  'src/current-user.ts':
    'export default (ctx) => ({ id: Number(/user=(\\d)/.exec(ctx.req.headers.cookie)?.[1] ?? 1) })',
  'src/models/doc.ts': `import { field, hasMany, model } from 'jifty-ts'
    const access = { read: true, write: true }
    export const Page = model('Page', { columns: { folder: field.reference('Folder', { onDelete: 'cascade' }), scan: field.file({ maxBytes: 10 }) }, access })
    export const Folder = model('Folder', {
      columns: { parent: field.reference('Folder', { onDelete: 'cascade' }) },
      hasMany: { pages: hasMany(Page, 'folder', { inline: true }) },
      access,
    })
    export const Doc = model('Doc', {
      columns: {
        title: field.text({ required: true }),
        owner: field.integer({ protected: true, default: ({ user }) => user.id }),
        cover: field.file({ accept: 'image/*', maxBytes: 100_000, thumbnails: { small: { width: 8, height: 8 } } }),
        extras: field.file({ multiple: true }),
        sheet: field.file({ accept: ['.csv', '.pdf'] }),
      },
      access: { read: (user) => user.id < 3, write: (user) => ({ owner: user.id }) },
      columnRights: { sheet: { read: (user, { record }) => record.owner === user.id } },
      hooks: {
        afterCreate({ title }) { if (title === 'die') process.kill(process.pid, 'SIGKILL') },
        afterUpdate({ title }) { if (title === 'undo') throw Object.assign(new Error('Undone.'), { status: 409, expose: true }) },
      },
    })`,
  'src/dispatcher.ts': `import { before, dispatcher, on } from 'jifty-ts'
    import { Doc } from './models/doc'
    export default dispatcher(
      before('**', (ctx) => { if (ctx.req.headers['x-banned']) ctx.abort(403) }),
      before('/guarded', (ctx) => { if (ctx.method === 'POST' && !ctx.session.get('in')) ctx.tangent('/gate') }),
      on('/pass', (ctx) => { ctx.session.set('in', true); ctx.return() }),
      on('/memory', (ctx) => ctx.json(process.resourceUsage().maxRSS * 1024)),
      on('/copy/*', async (ctx, id) => {
        const docs = Doc.as(ctx.user)
        const { extras: [first] } = await docs.get(id)
        const made = await docs.create({ title: 'Copy', extras: [new File(await (await docs.openFile(first)).toArray(), 'copy.txt')] })
        ctx.sendFile(made.extras[0])
      }))`,
  'src/pages/index.tsx': form(
    '<Form action={Doc.Create} redirect="/edit" query={{ id: { result: Doc.Create } }} submit="Save" />',
  ),
  'src/pages/guarded.tsx': form(
    '<Form action={Doc.Create} redirect="/edit" query={{ id: { result: Doc.Create } }} submit="Save" />',
  ),
  'src/pages/folder.tsx': form('<Form action="CreateFolder" submit="Save" />'),
  'src/pages/gate.tsx': "import { Link } from 'jifty-ts'; export default () => <Link href='/pass'>Pass</Link>",
  'src/pages/edit.tsx': form(`{
    const doc = await Doc.as(ctx.user).get(ctx.get('id'))
    return <>{doc.cover && <img alt="" src={doc.cover.thumbnails.small} />}<Form action={Doc.Update} record={doc} submit="Save" /></> }`),
}

/** An S3-compatible server with one bucket. `folder` holds its objects. */
export async function startS3() {
  const [port, folder] = [await freePort(), scratchFolder()]
  const program = createRequire(import.meta.url).resolve('s3rver/bin/s3rver.js')
  const flags = ['-d', folder, '-a', '127.0.0.1', '-p', port, '--silent', '--configure-bucket', 'files']
  await supervise(process.execPath, [program, ...flags], port)
  return { folder, endpoint: `http://127.0.0.1:${port}` }
}

export const s3Url = (endpoint) => `s3://S3RVER:S3RVER@files/app?endpoint=${endpoint}`

/** The keys that have any content below a store's folder. */
export function keysIn(folder) {
  try {
    const names = readdirSync(folder, { recursive: true }).filter((name) => /[\da-f]{32}\/[^/]+$/.test(name))
    return [...new Set(names.map((name) => basename(dirname(name))))].sort()
  } catch (error) {
    // A folder is not there yet, or went while it was being read.
    if (error.code === 'ENOENT') return error.path === folder ? [] : keysIn(folder)
    throw error
  }
}

/** A body for the REST plugin. Each file is its part's name, its own name and its content. */
export function withFiles(values, ...files) {
  const data = new FormData()
  data.set('values', JSON.stringify(values))
  for (const [part, name, content] of files) data.append(part, new File([content], name, { type: 'image/png' }))
  return data
}
