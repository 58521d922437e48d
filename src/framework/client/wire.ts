// What the browser and the server send each other. Types only: they share no code.

/** The value of the `Jifty-Request` header on a POST to the page's own URL. */
export type RequestKind = 'submit' | 'update' | 'validate' | 'complete'

/** One item of the `J:FRAGMENTS` field. */
export interface FragmentRequest {
  /** The signed description of a region in the page. */
  token?: string
  /** A public region to render instead. */
  path?: string
  args?: Record<string, unknown>
  /** Whether the markup is added to the page, instead of replacing the region. */
  adds?: boolean
}

export interface WireResult {
  success: boolean
  status: number
  message?: string
  error?: string
  content: Record<string, unknown>
  fieldErrors: Record<string, string>
  fieldWarnings: Record<string, string>
  fieldNotes: Record<string, string>
}

export interface Fragments {
  /** In the order asked for. A region that was removed is empty. */
  fragments: string[]
  /** The tags that they need in the head. */
  head: string
  /** The bundles among those, for a page from the first release that is still open. */
  styles: string[]
  scripts: string[]
}

export interface UpdateReply extends Fragments {
  /** The page's URL, with the regions' new state. */
  url: string
  results: Record<string, WireResult>
  messages: string
}

export interface RedirectReply {
  redirect: string
}

/** By the field's name in the form. */
export type ValidateReply = Record<string, { kind: 'error' | 'warning' | 'note'; text: string; value?: string }>

export type CompleteReply = Array<{ value: string; label: string }>

export type Mode = 'Replace' | 'Top' | 'Bottom' | 'Before' | 'After' | 'Delete'

/** Where a pushed fragment goes. */
export interface Placement {
  region?: string
  element?: string
  mode?: Mode
  effect?: string
}

export type ClientMessage =
  /** All that the page now subscribes to. */
  { type: 'watch'; url: string; tokens: string[] } | { type: 'send'; url: string; data: unknown }

export type ServerMessage =
  | { type: 'beat'; everyMs: number }
  | { type: 'event'; topic: string; data: unknown }
  | { type: 'refused'; token: string }
  | ({ type: 'update'; url?: string } & Placement & Partial<Fragments>)

/** What the comment that opens an island holds. */
export interface IslandData {
  src: string
  when: string
  /** The prefix of its `useId` values and of its slots' names. */
  ids: string
  /** As devalue writes them. */
  props: string
  /** The props that hold markup from the server. */
  slots: string[]
  /** Its `id` prop. */
  about?: string
  /** The file name of the islands' runtime in its build. */
  runtime: string
}
