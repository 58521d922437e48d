import { type ComponentChildren, createContext } from 'preact'
import { useContext } from 'preact/hooks'
import { raw } from '../html/escape.js'
import { Captured, Deferred } from '../html/instructions.js'
import { Mark, needKeys } from '../html/output.js'
import { PageContent } from './head.js'
import { Phase } from './phases.js'

class Filling extends Mark {
  constructor(
    readonly slot: string,
    readonly fromPage: boolean,
  ) {
    super()
  }
}

const EnclosingFill = createContext<string | undefined>(undefined)

/** Sends its children to the layout's `<Slot>` of that name. Several fills add up in document order. */
export function Fill({ slot, children }: { slot: string; children?: ComponentChildren }): ComponentChildren {
  const filling = new Filling(slot, useContext(PageContent) !== undefined)
  return new Captured(filling, <EnclosingFill value={slot}>{children}</EnclosingFill>)
}

interface SlotProps {
  name: string
  /** Markup to put around the content. An empty slot renders nothing at all. */
  wrap?: (content: ComponentChildren) => ComponentChildren
  /** Shown when nothing fills the slot. */
  children?: ComponentChildren
}

/** A named place in a layout, which pages fill with `<Fill>`. */
export function Slot({ name, wrap, children }: SlotProps): ComponentChildren {
  const enclosing = useContext(EnclosingFill)
  if (enclosing !== undefined)
    throw new Error(`<Slot name="${name}"> is inside <Fill slot="${enclosing}">. Move it to the layout.`)
  return new Deferred(Phase.slots, (marks) => {
    const all = marks.filter((mark): mark is Filling => mark instanceof Filling && mark.slot === name)
    const fillings = all.some(({ fromPage }) => fromPage) ? all.filter(({ fromPage }) => fromPage) : all
    const html = fillings.map(({ content }) => content?.text(needKeys(marks))).join('')
    const content = fillings.length === 0 ? children : html && raw(html)
    return content && wrap ? wrap(content) : content
  })
}
