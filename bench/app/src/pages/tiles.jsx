import { spiral } from '../../../data.js'

export default function Tiles() {
  return (
    <section>
      {spiral().map(({ x, y }) => (
        <div class="tile" style={{ left: `${x.toFixed(2)}px`, top: `${y.toFixed(2)}px` }} />
      ))}
    </section>
  )
}
