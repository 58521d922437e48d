import type { Fields } from '../fields/field.js'
import type { Step } from '../support/trace.js'
import type { Attempt } from './attempt.js'
import { LOOKS_SECRET } from './wire.js'

function withoutSecrets(args: Record<string, unknown>, fields: Fields): Record<string, unknown> {
  const isSecret = (name: string): boolean => fields[name]?.kind === 'password' || LOOKS_SECRET.test(name)
  return Object.fromEntries(Object.entries(args).map(([name, value]) => [name, isSecret(name) ? '…' : value]))
}

/** Describes one of the two halves of an action's life cycle. */
export function actionStep(attempt: Attempt, half: 'check' | 'run'): Step {
  const { result, action } = attempt
  return {
    kind: 'action',
    name: `${result.action} ${half}`,
    place: action?.place,
    values: half === 'run' ? withoutSecrets(attempt.args, action?.fields ?? {}) : undefined,
    ending() {
      const { success, status, message, error, fieldErrors } = result
      const faults = Object.entries(fieldErrors).map(([name, text]) => `${name}: ${text}`)
      const verdict = success ? (half === 'run' ? 'Succeeded.' : 'Passed.') : `Failed with ${status}.`
      const text = [verdict, error ?? message ?? [], faults].flat().join(' ')
      return { text, hasFailed: status >= 500, attributes: { 'jifty.action.status': status } }
    },
  }
}
