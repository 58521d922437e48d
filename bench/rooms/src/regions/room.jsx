import { region } from 'jifty-ts'
import { Task } from '../models/all.js'
import { renders } from '../renders.js'

// It does not name its room: only the access rule says which tasks are the viewer's.
export default region({ live: true }, async ({ ctx }) => {
  renders.count++
  const tasks = await Task.as(ctx.user).orderBy('id', 'desc').limit(20).all()
  return (
    <ul>
      {tasks.map(({ id, title }) => (
        <li key={id}>{title}</li>
      ))}
    </ul>
  )
})
