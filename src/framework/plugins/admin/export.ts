import { type Attachment, csvRow } from 'jifty-ts'
import { readableColumns } from './cells.js'
import type { CrudView } from './crud-view.js'
import { listed, narrowingIn, withReferences } from './listing.js'
import type { CrudRecord } from './names.js'
import { LIST } from './paths.js'

/** Without it, Excel reads the file in the machine's own encoding. */
const BYTE_ORDER_MARK = '\ufeff'
const PIECE_LENGTH = 32_768
const NEUTRAL = { locale: 'en', timeZone: 'UTC' }

/** A reference takes two cells: its record's id, and its label. */
function cellsOf({ ctx, model }: CrudView, column: string, value: unknown): unknown[] {
  const field = model.columns[column]
  const target = field?.options.model
  if (target) return [(value as CrudRecord)?.id, (value as CrudRecord)?.[ctx.model(target).label ?? '']]
  if (value == null || field === undefined) return [value]
  if (field.kind === 'file') return [([value].flat() as Attachment[]).map(({ name }) => name).join(', ')]
  if (field.kind === 'money') return [Number(field.write(value, NEUTRAL)[0])]
  return [field.isStructured ? JSON.stringify(value) : Array.isArray(value) ? value.join(', ') : value]
}

async function* piecesOf(view: CrudView): AsyncGenerator<string> {
  const { ctx, model } = view
  const columns = ['id', ...readableColumns(model)]
  const headings = columns.flatMap((column) => {
    const label = view.labelOf(column)
    return model.columns[column]?.options.model ? [`${label} (${view.labelOf('id')})`, label] : label
  })
  let piece = BYTE_ORDER_MARK + csvRow(headings)
  for await (const record of withReferences(view, listed(view, narrowingIn(ctx, LIST)).records, columns)) {
    piece += csvRow(columns.flatMap((column) => cellsOf(view, column, record[column])))
    if (piece.length < PIECE_LENGTH) continue
    yield piece
    piece = ''
  }
  yield piece
}

/** All the records that the list matches, with all their columns, read and sent a little at a time. */
export function sendExport(view: CrudView): never {
  view.ctx.res.attachment(`${view.model.plural}.csv`)
  return view.ctx.stream(() => piecesOf(view), { type: 'csv' })
}
