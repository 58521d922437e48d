// Turns the framework's steps into OpenTelemetry spans.
import type * as Otel from '@opentelemetry/api'
import type { Logger } from 'pino'
import { loadDriver } from '../db/engine.js'
import { messageOf, refusalIn } from '../support/errors.js'
import { type Observer, observe, type Step, untilOver } from '../support/trace.js'

/** Where an SDK registers itself, whichever copy of the API it uses. */
const REGISTRY = Symbol.for('opentelemetry.js.api.1')

function spanObserver({ trace, context, SpanKind, SpanStatusCode }: typeof Otel): Observer {
  const tracer = trace.getTracer('jifty-ts')
  const kindOf = ({ kind }: Step, hasParent: boolean): Otel.SpanKind => {
    if (kind === 'request' && !hasParent) return SpanKind.SERVER
    return kind === 'query' ? SpanKind.CLIENT : kind === 'job' ? SpanKind.CONSUMER : SpanKind.INTERNAL
  }
  return {
    around(step, work) {
      const { kind, name, place, attributes } = step
      const hasParent = trace.getSpan(context.active())?.isRecording() === true
      // Jobs and pushes only happen to be started by some request. Polls belong to nothing.
      const root = kind === 'job' || kind === 'push'
      if (!hasParent && !root && kind !== 'request') return work()
      const options = { root, kind: kindOf(step, hasParent), attributes: { 'jifty.place': place, ...attributes } }
      const spanName =
        kind === 'query'
          ? (/\w+/.exec(name)?.[0] ?? kind).toUpperCase()
          : `${kind} ${attributes?.['http.request.method'] ?? name}`
      return tracer.startActiveSpan(spanName, options, (span) =>
        untilOver(work, (failure) => {
          const ending = step.ending?.()
          const isCrash = failure !== undefined && !refusalIn(failure.error)
          span.setAttributes(ending?.attributes ?? {})
          if (isCrash) span.recordException(failure.error instanceof Error ? failure.error : messageOf(failure.error))
          if (isCrash || ending?.hasFailed) span.setStatus({ code: SpanStatusCode.ERROR })
          span.end()
        }),
      )
    },
  }
}

let observer: Observer | undefined

/** Does nothing unless an SDK has been registered by now. */
export async function startTelemetry(log: Logger): Promise<void> {
  if (Reflect.get(globalThis, REGISTRY)?.trace === undefined) return
  try {
    const api = await loadDriver<typeof Otel>('@opentelemetry/api', 'Tracing')
    observer ??= spanObserver(api)
    observe(observer)
  } catch (error) {
    log.warn(messageOf(error))
  }
}
