// The files that a field has already: its record's, and those that were sent with an earlier try.
import type { ComponentChildren } from 'preact'
import { fieldName } from '../actions/wire.js'
import { isKeptToken } from '../attachments/kept-uploads.js'
import { type Attachment, HAS, REMOVE } from '../fields/attachment.js'
import { checkFields } from '../fields/check.js'
import { Field, NEUTRAL } from '../fields/field.js'
import { Upload } from '../fields/upload.js'
import type { InnerContext } from '../request/context.js'
import type { FieldPlace } from './form-scope.js'

interface Listed extends Pick<Attachment, 'name' | 'size'> {
  /** What the form sends for it. Empty if it could not be kept. */
  token: string
  url?: string
}

const UNITS = ['byte', 'kilobyte', 'megabyte', 'gigabyte']

function sizeInWords(bytes: number, locale: string): string {
  const step = Math.min(UNITS.length - 1, Math.floor(Math.log10(bytes || 1) / 3))
  const unitDisplay = step === 0 ? 'long' : 'short'
  return (bytes / 1000 ** step).toLocaleString(locale, {
    style: 'unit',
    unit: UNITS[step],
    unitDisplay,
    maximumSignificantDigits: 3,
  })
}

function describe({ t, locale }: InnerContext, { url, token, size: bytes }: Listed): string {
  const size = sizeInWords(bytes, locale)
  return url ? size : t(token ? '{size}, not saved yet' : '{size}, was not kept: choose a file again', { size })
}

const sentWith = ({ form, path }: FieldPlace): unknown[] => [form.attempt?.submission.inputs[path] ?? []].flat()

async function isRefused(ctx: InnerContext, { codec }: Field, file: Upload): Promise<boolean> {
  const { errors } = await checkFields({ file: new Field('file', {}, codec) }, { file }, NEUTRAL, {
    user: ctx.user,
    ctx,
  })
  return errors.file !== undefined
}

async function tokenFor(
  ctx: InnerContext,
  { form, field, path }: FieldPlace,
  upload: Upload,
): Promise<string | undefined> {
  // With JavaScript the file input keeps its file.
  if (ctx.requestKind || form.attempt?.submission.isStale) return ctx.keptUploads.tokenOf(upload)
  // A file is dropped only where the form says what is wrong with it.
  return form.messages?.errors[path] && (await isRefused(ctx, field, upload))
    ? undefined
    : ctx.keptUploads.keep(upload, ctx.req.ip)
}

async function keptFiles(ctx: InnerContext, place: FieldPlace): Promise<Listed[]> {
  const listed: Listed[] = []
  for (const item of sentWith(place)) {
    const token = item instanceof Upload ? await tokenFor(ctx, place, item) : item
    const file = isKeptToken(token) && ctx.keptUploads.describe(token)
    if (file) listed.push({ name: file.name, size: file.size, token })
    else if (item instanceof Upload && !ctx.requestKind) listed.push({ name: item.name, size: item.size, token: '' })
  }
  return place.field.options.multiple ? listed : listed.slice(-1)
}

const storedFiles = ({ field, value }: FieldPlace): Listed[] =>
  field.options.isColumn
    ? (field.itemsOf(value) as Attachment[]).map((file) => ({ ...file, token: HAS + file.key }))
    : []

const nameOf = ({ name, url }: Listed): ComponentChildren => (url ? <a href={url}>{name}</a> : <span>{name}</span>)

export function renderFileLinks(place: FieldPlace): ComponentChildren[] {
  return storedFiles(place).map((file, index) => [index > 0 && ', ', nameOf(file)])
}

export async function renderFiles(ctx: InnerContext, place: FieldPlace): Promise<ComponentChildren> {
  const { field, form, path } = place
  const name = fieldName(path, form.moniker)
  const files = [...storedFiles(place), ...(await keptFiles(ctx, place))]
  const canBeRemoved = ({ url, token }: Listed): boolean =>
    token !== '' && (!url || field.options.multiple || !field.options.required)
  return (
    files.length > 0 && (
      <ul class="files">
        {files.map((file) => (
          <li key={file.token || file.name}>
            {file.token && <input type="hidden" name={name} value={file.token} />}
            {nameOf(file)} <small>{describe(ctx, file)}</small>
            {canBeRemoved(file) && (
              <label class="choice">
                <input
                  type="checkbox"
                  name={name}
                  value={REMOVE + file.token}
                  checked={sentWith(place).includes(REMOVE + file.token)}
                  aria-label={ctx.t('Remove {name}', { name: file.name })}
                />
                {ctx.t('Remove')}
              </label>
            )}
          </li>
        ))}
      </ul>
    )
  )
}
