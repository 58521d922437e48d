// An app that does a little of everything. Tests name its lines by number.
export const OBSERVED_APP = {
  'src/models/note.ts': `import { field, model } from 'jifty-ts'

    export const Note = model('Note', {
      columns: { text: field.text(), hidden: field.boolean({ default: false }) },
      access: { read: () => ({ hidden: false }), create: true },
    })`,
  'src/bootstrap.ts': `import { Note } from './models/note'
    export default (user) => Note.as(user).createAll([{ text: 'a' }, { text: 'b' }, { text: 'c' }, { hidden: true }])`,
  'src/dispatcher.ts': `import { after, before, dispatcher, on } from 'jifty-ts'
    import { Note } from './models/note'
    export default dispatcher(
      before('/', (ctx) => ctx.set('seen', true)),
      before('/closed', (ctx) => ctx.abort(403)),
      on('/hidden', async (ctx) => (await Note.as(ctx.user).get(4)) ?? ctx.abort(404)),
      on('/remove', (ctx) => Note.as(ctx.user).delete(1)),
      on('/on-get', async (ctx) => ctx.json(await ctx.runAction('AddNote'))),
      on('/says', (ctx) => { ctx.log.info('Said'); ctx.text('') }),
      after('/', () => {}),
    )`,
  'src/layouts/default.tsx': "import { Layout } from 'jifty-ts'; export default class Site extends Layout {}",
  'src/regions/notes.tsx': `import { region } from 'jifty-ts'
    import { Note } from '../models/note'

    export default region({ live: true }, async ({ ctx }) => {
      const notes = await Note.as(ctx.user).limit(3).all()
      const texts = []
      for (const { id } of notes) texts.push((await Note.as(ctx.user).get(id)).text)
      return <p>{texts} of {await Note.as(ctx.user).count()}</p>
    })`,
  'src/actions/add.ts': `import { action, field } from 'jifty-ts'
    import { Count } from '../jobs/count'
    import { News } from '../mail/news'
    import { Note } from '../models/note'
    export const AddNote = action('AddNote', {
      fields: { text: field.text(), key: field.password() },
      authorize: () => true,
      async run({ text }, ctx) {
        if (text === 'crash')
          throw new Error('In an action')
        await Note.as(ctx.user).create({ text })
        await ctx.mail(News, 'a@example.test', {})
        await ctx.enqueue(Count)
        return { message: 'Noted.' }
      },
    })`,
  'src/mail/news.tsx': `import { notification } from 'jifty-ts'
    export const News = notification('News', { subject: () => 'Something new', body: () => <p>Look.</p> })`,
  'src/jobs/count.ts': `import { job } from 'jifty-ts'
    import { Note } from '../models/note'
    export const Count = job('Count', {
      run: async (_args, app) => { await Note.as(app.user).count() },
    })`,
  'src/islands/button.tsx': `export default function Button({ early }: { early?: string }) {
      if (early)
        throw new Error('Too early')
      return <button type="button" onClick={() => {
        throw new RangeError('In a click')
      }}>Press</button>
    }`,
  'src/pages/index.tsx': `import { Form } from 'jifty-ts'
    import Button from '../islands/button'
    import Notes from '../regions/notes'
    export default () => <>
      <Notes />
      <Form action="AddNote" />
      <Button />
    </>`,
  'src/pages/crash.tsx': `export default () => {
      throw new Error('In a page')
    }`,
  'src/regions/broken.tsx': `import { region } from 'jifty-ts'
    export default region({}, () => {
      throw new Error('In a region')
    })`,
  'src/pages/crash-region.tsx': "import Broken from '../regions/broken'; export default () => <Broken />",
  'src/pages/crash-island.tsx':
    "import Button from '../islands/button'; export default ({ ctx }) => <Button early={ctx.get('early')} />",
  'src/pages/misuse.tsx': `import { Field, Form } from 'jifty-ts'
    export default () => (
      <Form action="AddNote">
        <Field name="titel" />
      </Form>
    )`,
  'src/pages/misuse-late.tsx': `import { Form, Submit } from 'jifty-ts'
    export default () => (
      <Form action="AddNote">
        <Submit actions={['Other']} />
      </Form>
    )`,
}

/** For `node --import`. Prints each span as a line of JSON. */
export const PRINTING_SPANS = `import { NodeTracerProvider, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-node'
    const print = (span) => console.log(JSON.stringify({ span: span.name, ...span.spanContext(), parent: span.parentSpanContext?.spanId,
      kind: span.kind, failed: span.status.code === 2, attributes: span.attributes, events: span.events.map(({ name }) => name) }))
    const exporter = { export: (spans, done) => { spans.forEach(print); done({ code: 0 }) }, shutdown: async () => {} }
    new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register()`
