import { createRequire } from 'node:module'
import { Component, type ComponentChildren, createContext } from 'preact'
import { useContext, useEffect, useId, useState } from 'preact/hooks'
import { messageOf, UsageError } from '../support/errors.js'
import { render } from './render.js'

const Given = createContext('default')
const Absent = createContext('default')

function Hooks(): ComponentChildren {
  const [state, setState] = useState('first')
  if (state === 'first') setState('second')
  useEffect(() => {
    throw new Error('an effect ran')
  })
  return `${useContext(Given)} ${state} ${useId()} `
}

class Stateful extends Component<object, { state?: string }> {
  static override contextType = Absent
  override componentWillMount(): void {
    this.setState({ state: 'set' })
  }
  override render(): ComponentChildren {
    return <b>{`${this.context} ${this.state.state}`}</b>
  }
}

/** The renderer leans on private fields. A Preact that has changed them must not get as far as serving wrong pages. */
export async function checkPreact(): Promise<void> {
  const probe = (
    <Given value="given">
      <Hooks />
      <Stateful />
    </Given>
  )
  const result = await render(probe, { idPrefix: 'id' }).then(({ html }) => html, messageOf)
  // A library's hook may have added attributes.
  if (/^given second id-0 <b[^>]*>default set<\/b>$/.test(result)) return
  const require = createRequire(import.meta.url)
  const wanted = require('../../package.json').peerDependencies.preact.replace(/^\D/, '~')
  throw new UsageError(
    `jifty-ts cannot render with Preact ${require('preact/package.json').version}, whose private fields differ from ` +
      `those it knows (a trial gave: ${result}). Upgrade jifty-ts, or run: npm install preact@${wanted}`,
  )
}
