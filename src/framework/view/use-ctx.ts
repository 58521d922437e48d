import { createContext } from 'preact'
import { readContext } from '../html/components.js'
import type { Context, InnerContext } from '../request/context.js'

export const CurrentRequest = createContext<InnerContext | undefined>(undefined)

export function useInnerCtx(): InnerContext {
  const ctx = readContext(CurrentRequest)
  if (!ctx) throw new Error('useCtx() found no request. Use this component inside a page, a layout or a region.')
  return ctx
}

/** The current request. Like any hook, call it before the component's first `await`. */
export function useCtx(): Context {
  return useInnerCtx()
}
