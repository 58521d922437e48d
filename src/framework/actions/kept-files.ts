import { isKeptToken } from '../attachments/kept-uploads.js'
import { REMOVE } from '../fields/attachment.js'
import type { Fields } from '../fields/field.js'
import { fieldAt } from '../fields/structured.js'
import { Upload } from '../fields/upload.js'
import type { InnerContext } from '../request/context.js'
import type { Submission } from './wire.js'

const isAboutKept = (item: unknown): boolean => typeof item === 'string' && isKeptToken(item.replace(/^-/, ''))

/** Puts the files that a form has kept from an earlier try in the place of their tokens. */
export async function restoreKeptFiles(
  ctx: Pick<InnerContext, 'keptUploads' | 'files' | 'requestKind'>,
  submission: Submission,
  fields: Fields,
): Promise<void> {
  for (const [path, items] of Object.entries(submission.inputs)) {
    if (!Array.isArray(items) || !items.some(isAboutKept)) continue
    const field = fieldAt(fields, path)
    if (field?.kind !== 'file') continue
    const isReplaced = !field.options.multiple && items.some((item) => item instanceof Upload)
    // A check while the visitor types has no use for files.
    const tokens = isReplaced || ctx.requestKind === 'validate' ? [] : [...new Set(items.filter(isKeptToken))]
    const restored: Upload[] = []
    for (const token of tokens.filter((own) => !items.includes(REMOVE + own))) {
      const upload = await ctx.keptUploads.restore(token, ctx.files)
      if (upload) restored.push(upload)
      else submission.dropped = [...(submission.dropped ?? []), path]
    }
    submission.inputs[path] = [...restored, ...items.filter((item) => !isAboutKept(item))]
  }
}
