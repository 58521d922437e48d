import type { Attachment, ThumbnailSize } from '../fields/attachment.js'
import type { CurrentUser } from '../session/user.js'
import { HttpError } from '../support/errors.js'
import { FILES_PREFIX } from './storage.js'
import type { ModelHome } from './table.js'
import { TableCollection } from './table-collection.js'

/** The file at one of the paths that records give. One that is hidden from the user is as absent as any other. */
export async function findFile(
  home: ModelHome,
  user: CurrentUser,
  path: string,
): Promise<{ file: Attachment; thumbnail?: ThumbnailSize }> {
  const [model, id, column = '', key, thumbnail, ...more] = path.slice(FILES_PREFIX.length).split('/')
  const table = home.tables.find(({ name, fileColumns }) => name === model && fileColumns.includes(column))
  const records = table && new TableCollection(table, user)
  const record = await (user.isSuperuser === true ? records?.withPrivate() : records)?.get(id)
  const file = ([record?.[column] ?? []].flat() as Attachment[]).find((own) => own.key === key)
  if (!table || !file || more.length > 0 || (thumbnail !== undefined && !Object.hasOwn(file.thumbnails, thumbnail)))
    throw new HttpError(404, 'There is no such file.')
  return { file, thumbnail: thumbnail === undefined ? undefined : table.column(column).options.thumbnails?.[thumbnail] }
}
