import { asAsset } from '../attachments/attachment-reply.js'
import { findFile } from '../models/find-file.js'
import type { ModelHome } from '../models/table.js'
import type { CurrentUser } from '../session/user.js'
import type { Outcome } from './context.js'

export function attachmentOutcome(home: ModelHome, user: CurrentUser, path: string): Outcome {
  return {
    kind: 'asset',
    // The browser asks each time, so a right that is withdrawn holds at once.
    cacheControl: 'private, no-cache',
    async find() {
      const { file, thumbnail } = await findFile(home, user, path)
      return asAsset(home.attachments, file, thumbnail)
    },
  }
}
