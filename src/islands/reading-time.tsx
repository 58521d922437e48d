import type { ComponentChildren } from 'preact'
import { useId, useState } from 'preact/hooks'
import './reading-time.css'

export const hydrate = 'visible'

export default function ReadingTime({ words, label }: { words: number; label: string }): ComponentChildren {
  const [pace, setPace] = useState(240)
  const id = useId()
  return (
    <p class="reading-time">
      <label for={id}>
        {label.replace('{seconds}', String(Math.ceil((words / pace) * 60))).replace('{pace}', String(pace))}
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
