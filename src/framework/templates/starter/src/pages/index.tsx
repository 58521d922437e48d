import { Form } from 'jifty-ts'
import { AddNote } from '../actions/add-note'
import Notes from '../regions/notes'

export const meta = { title: 'Notes' }

export default function Home() {
  return (
    <>
      <Form action={AddNote} submit="Add" />
      <Notes />
      <h2>What to edit next</h2>
      <ul>
        <li>
          This page is <code>src/pages/index.tsx</code>. Save it, and it changes here.
        </li>
        <li>
          A new file beside it, such as <code>about.tsx</code>, is a new page.
        </li>
        <li>
          The form comes from <code>src/actions/add-note.ts</code>, and the table from <code>src/models/note.ts</code>.
        </li>
        <li>
          The list is <code>src/regions/notes.tsx</code>. Open a second tab to see it stay live.
        </li>
        <li>
          The tutorial is <code>node_modules/jifty-ts/docs/tutorial.md</code>.
        </li>
      </ul>
    </>
  )
}
