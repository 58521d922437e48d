import { Mark } from '../html/output.js'

/** Says that the page needs something in its head: a browser entry, or the stylesheets of a source file. */
export class Need extends Mark {
  constructor(
    readonly kind: 'script' | 'styles',
    readonly file: string,
  ) {
    super()
  }
}

export const RUNTIME = new Need('script', 'jifty:runtime')
export const ISLAND_RUNTIME = new Need('script', 'jifty:islands')

export function needed(marks: readonly Mark[], kind: Need['kind']): string[] {
  const files: string[] = []
  for (const mark of marks)
    if (mark instanceof Need && mark.kind === kind && !files.includes(mark.file)) files.push(mark.file)
  return files
}
