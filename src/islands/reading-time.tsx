import type { ComponentChildren } from 'preact'
import { useId, useState } from 'preact/hooks'
import './reading-time.css'

export const hydrate = 'visible'

export default function ReadingTime({ words }: { words: number }): ComponentChildren {
  const [pace, setPace] = useState(240)
  const id = useId()
  return (
    <p class="reading-time">
      <label for={id}>
        {Math.ceil((words / pace) * 60)} seconds at {pace} words a minute
      </label>
      <input
        id={id}
        type="range"
        min={100}
        max={500}
        step={20}
        value={pace}
        onInput={(event) => setPace(event.currentTarget.valueAsNumber)}
      />
    </p>
  )
}
