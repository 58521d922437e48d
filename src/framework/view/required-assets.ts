import { Mark } from '../html/output.js'

/** Says that the page needs something in its head: a browser entry, or the stylesheets of a source file. */
export class RequiredAsset extends Mark {
  constructor(
    readonly kind: 'script' | 'styles',
    readonly file: string,
  ) {
    super()
  }
}

export const RUNTIME = Object.assign(new RequiredAsset('script', 'jifty:runtime'), { needsKeys: true })
export const ISLAND_RUNTIME = new RequiredAsset('script', 'jifty:islands')

/** Parts of the runtime that few pages need, by their file in client/extras/. */
export const EXTRAS = {
  combobox: new RequiredAsset('script', 'jifty:combobox'),
  shortcuts: new RequiredAsset('script', 'jifty:shortcuts'),
  upload: new RequiredAsset('script', 'jifty:upload'),
}

export function requiredFiles(marks: readonly Mark[], kind: RequiredAsset['kind']): string[] {
  const files: string[] = []
  for (const mark of marks)
    if (mark instanceof RequiredAsset && mark.kind === kind && !files.includes(mark.file)) files.push(mark.file)
  return files
}
