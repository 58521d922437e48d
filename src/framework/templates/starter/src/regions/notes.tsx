import { Link, region } from 'jifty-ts'
import { Note } from '../models/note'

// Being live, the list follows changes in every open tab.
export default region({ live: true }, async ({ ctx }) => {
  const notes = await Note.as(ctx.user).orderBy('id', 'desc').limit(50).all()
  if (notes.length === 0) return <p>There are no notes yet.</p>
  return (
    <ul>
      {notes.map((note) => (
        <li key={note.id}>
          <Link href={`/notes/${note.id}`}>{note.text}</Link>
        </li>
      ))}
    </ul>
  )
})
