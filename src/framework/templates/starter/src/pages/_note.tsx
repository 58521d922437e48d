import { Form, type RecordOf, Title } from 'jifty-ts'
import { Note } from '../models/note'

// A name that starts with _ has no URL of its own. A rule in dispatcher.ts shows this page.
export default function NotePage({ note }: { note: RecordOf<typeof Note> }) {
  return (
    <>
      <Title>{note.text}</Title>
      <Form action={Note.Update} record={note} />
      <Form action={Note.Delete} record={note} redirect="/" />
    </>
  )
}
