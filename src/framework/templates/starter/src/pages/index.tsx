import { Form } from 'jifty-ts'
import { AddNote } from '../actions/add-note'
import Notes from '../regions/notes'

export const meta = { title: 'Notes' }

export default function Home() {
  return (
    <>
      <Form action={AddNote} submit="Add" />
      <Notes />
    </>
  )
}
