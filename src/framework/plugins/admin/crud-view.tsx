import { type ActionResult, type Context, Form, Link, type Model, RegionForm, RegionLink, Submit } from 'jifty-ts'
import type { ComponentChildren } from 'preact'
import { readableColumns, renderValue } from './cells.js'
import { canNarrow, linkNames, menusFor, valuesOf } from './filters.js'
import { type CrudRecord, nounOf, shortened, titleOf } from './names.js'
import { recordPath } from './paths.js'

type Records = ReturnType<ReturnType<Model['as']>['where']>

export interface ListState {
  q?: string | null
  /** The filters that are chosen, each as a column and a value: `city:5`. */
  of?: string[]
  /** A column, with a minus in front for descending. */
  sort: string
  page: number
  adding?: boolean
}

const SEARCHABLE = ['text', 'textarea', 'email', 'url']
const MOST_COLUMNS = 6

/** The parts of a model's CRUD view. Subclass it and override any of them; those that render may be async. */
export class CrudView {
  perPage = 20
  /** @internal There, each record has a page of its own. */
  isInAdmin = false

  constructor(
    readonly ctx: Context,
    readonly model: Model,
    /** The qualified name of the list's region. */
    readonly listName: string,
  ) {}

  /** What a record is called in labels, such as "blog entry". */
  get noun(): string {
    return nounOf(this.ctx, this.model)
  }

  /** The columns of the table. */
  columns(): string[] {
    return this.#readable().slice(0, MOST_COLUMNS)
  }

  /** The columns that the search box looks in: the texts, and the labels of the references in the table. */
  searched(): string[] {
    const texts = this.#readable().filter((name) => SEARCHABLE.includes(this.model.columns[name]?.kind ?? ''))
    return [...texts, ...this.columns().flatMap((name) => this.#labelPath(name) ?? [])]
  }

  /** What the list can be narrowed by: references, many-to-manys, switches, declared options and dates. */
  filtered(): string[] {
    return [...this.#readable(), ...linkNames(this.model)].filter((name) => canNarrow(this.ctx, this.model, name))
  }

  /**
   * What the admin site offers for the ticked records, by label. Each is called for one record after another, and a
   * throw or a failed result undoes them all. By default: deleting, and setting a switch or a declared option.
   */
  bulkActions(): Record<string, (id: number) => Promise<unknown>> {
    const { ctx, model } = this
    const settable = Object.keys(model.Update.fields).filter((name) => !model.columns[name]?.options.multiple)
    const settings = settable.flatMap((column) =>
      valuesOf(model, column).map((value) => [
        ctx.t('Set {label} to “{value}”', {
          label: this.labelOf(column),
          value: model.columns[column]?.display(value, ctx),
        }),
        (id: number): Promise<ActionResult<unknown>> => ctx.runAction(model.Update, { id, [column]: value }),
      ]),
    )
    return { ...Object.fromEntries(settings), [ctx.t('Delete')]: (id) => ctx.runAction(model.Delete, { id }) }
  }

  /** What a column is sorted by. A reference goes by the label that its cells show. */
  sortKey(column: string): string {
    return this.#labelPath(column) ?? column
  }

  /** The records on offer, ahead of searching and sorting. */
  records(): Records {
    return this.model.as(this.ctx.user)
  }

  async renderToolbar({ q, of = [], sort }: ListState): Promise<ComponentChildren> {
    const { t } = this.ctx
    const mayCreate = this.ctx.user.id !== undefined || (await this.model.as(this.ctx.user).can('create'))
    const menus = await menusFor(this.ctx, this.model, this.filtered(), of)
    return (
      <div class="crud-toolbar">
        {this.searched().length + menus.length > 0 && (
          <RegionForm auto role="search" aria-label={titleOf(this.ctx, this.model)}>
            <input
              id={`${this.listName}-q`}
              type="search"
              name="q"
              value={q ?? ''}
              aria-label={t('Search')}
              placeholder={t('Search')}
            />
            <input type="hidden" name="sort" value={sort} />
            <button type="submit" class="secondary">
              {t('Search')}
            </button>
            <div class="crud-filters">
              {menus.map(({ label, options }) => (
                <label key={label}>
                  <span>{label}</span>
                  <select name="of" value={options.find(({ value }) => of.includes(value))?.value ?? ''}>
                    <option value="">{t('All')}</option>
                    {options.map((option) => (
                      <option value={option.value}>{option.label}</option>
                    ))}
                  </select>
                </label>
              ))}
            </div>
          </RegionForm>
        )}
        {mayCreate && (
          <RegionLink class="button" state={{ adding: true }}>
            {t('New {noun}', { noun: this.noun })}
          </RegionLink>
        )}
      </div>
    )
  }

  renderCreator(): ComponentChildren {
    return (
      <div class="crud-form">
        <Form
          action={this.model.Create}
          update={{ reset: true }}
          submit={this.ctx.t('Create {noun}', { noun: this.noun })}
        />
        <RegionLink state={{ adding: undefined }}>{this.ctx.t('Cancel')}</RegionLink>
      </div>
    )
  }

  renderHeading(column: string, { sort }: ListState): ComponentChildren {
    const direction = sort === column ? 'ascending' : sort === `-${column}` ? 'descending' : undefined
    return (
      <th scope="col" aria-sort={direction}>
        <RegionLink state={{ sort: direction === 'ascending' ? `-${column}` : column, page: undefined }}>
          {this.labelOf(column)}
        </RegionLink>
      </th>
    )
  }

  /** The cells of one row. A reference holds the record that it points at. */
  renderRow(record: CrudRecord): ComponentChildren {
    return (
      <>
        {['id', ...this.columns()].map((column) => (
          <td data-label={this.labelOf(column)}>{this.renderCell(column, record)}</td>
        ))}
        <td class="crud-controls">{this.renderControls(record)}</td>
      </>
    )
  }

  renderCell(column: string, record: CrudRecord): ComponentChildren {
    const { ctx, model, isInAdmin } = this
    const cell = renderValue(ctx, model, column, record[column], { links: isInAdmin, shorten: shortened })
    const namesIt = column === 'id' || (column === model.label && typeof cell === 'string')
    return isInAdmin && namesIt ? <Link href={recordPath(model, record.id)}>{cell}</Link> : cell
  }

  async renderControls({ id }: CrudRecord): Promise<ComponentChildren> {
    const records = this.model.as(this.ctx.user)
    const [mayUpdate, mayDelete] = await Promise.all([records.can('update', id), records.can('delete', id)])
    const { t } = this.ctx
    const { noun } = this
    return (
      <Form action={this.model.Delete} bind={{ id }} update={{ region: this.listName }}>
        {mayUpdate && (
          <RegionLink
            class="button secondary"
            state={{ editing: true }}
            aria-label={t('Edit {noun} {id}', { noun, id })}
          >
            {t('Edit')}
          </RegionLink>
        )}
        {mayDelete && (
          <Submit
            class="danger"
            confirm={t('Delete {noun} {id}? This cannot be undone.', { noun, id })}
            aria-label={t('Delete {noun} {id}', { noun, id })}
          >
            {t('Delete')}
          </Submit>
        )}
      </Form>
    )
  }

  /** Takes the place of a row's cells. Here a reference holds its id. */
  renderEditor(record: CrudRecord): ComponentChildren {
    return (
      <td colSpan={this.columns().length + 2}>
        <div class="crud-form">
          <Form
            action={this.model.Update}
            record={record}
            update={{ reset: true }}
            submit={this.ctx.t('Save {noun} {id}', { noun: this.noun, id: record.id })}
          />
          <RegionLink reset>{this.ctx.t('Cancel')}</RegionLink>
        </div>
      </td>
    )
  }

  /** `total` is absent where a rule that is a function would have to see every row. */
  renderPager({ page }: ListState, hasNext: boolean, total: number | undefined): ComponentChildren {
    const { t } = this.ctx
    const pages = Math.max(1, Math.ceil((total ?? 0) / this.perPage))
    return (
      <div class="crud-pager">
        <p role="status">
          {total === undefined
            ? t('Page {page}', { page })
            : t('{total, plural, one {# record} other {# records}} · Page {page} of {pages, number}', {
                total,
                page,
                pages,
              })}
        </p>
        {page > 1 && (
          <RegionLink class="button secondary" state={{ page: page - 1 }}>
            {t('Previous')}
          </RegionLink>
        )}
        {hasNext && (
          <RegionLink class="button secondary" state={{ page: page + 1 }}>
            {t('Next')}
          </RegionLink>
        )}
      </div>
    )
  }

  labelOf(column: string): string {
    return this.ctx.t(this.model.columns[column]?.labelFor(column) ?? 'ID')
  }

  /** A model whose rule is a function would be read whole for each search, so it is not looked into. */
  #labelPath(column: string): string | undefined {
    const name = this.#readable().includes(column) ? this.model.columns[column]?.options.model : undefined
    const target = name === undefined ? undefined : this.ctx.model(name)
    const label = target?.columns[target.label ?? '']
    if (!target?.label || !label || label.options.private || !SEARCHABLE.includes(label.kind)) return undefined
    return target.as(this.ctx.user).staysInSql(target.label) ? `${column}.${target.label}` : undefined
  }

  #readable(): string[] {
    return readableColumns(this.model)
  }
}
