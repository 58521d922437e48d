import type { Attachments } from '../attachments/attachments.js'
import type { Bus } from '../bus/bus.js'
import type { Database } from '../db/database.js'
import { Field, type Fields } from '../fields/field.js'
import { checkFieldNames } from '../fields/names.js'
import type { Enqueue } from '../jobs/job.js'
import type { Throttle } from '../session/throttle.js'
import type { CurrentUser } from '../session/user.js'
import { callSite, suggest, UsageError } from '../support/errors.js'
import type { Hooks, Parts, Permit, Rules, Trigger } from './declaration.js'
import type { ModelBase } from './model.js'
import type { HasMany, Row } from './record.js'
import { sqlTypeOf } from './sql-type.js'

/** What a model needs from the app that has loaded it. */
export interface ModelHome {
  db: Database
  bus: Bus
  throttle: Throttle
  attachments: Attachments
  background: { enqueueAs(user: CurrentUser): Enqueue }
  readonly tables: readonly Table[]
  find(name: string): Table
  model(name: string): ModelBase
  /** Tells live regions of a write. A record that does not exist is undefined. */
  changed(table: Table, before: Row | undefined, after: Row | undefined): Promise<void>
}

export interface TableOptions extends Omit<Rules<Fields>, 'rights'>, Pick<Parts<Fields>, 'access'> {
  rights?: Record<string, Permit<Fields> | undefined>
  table?: string
  label?: string
  hasMany?: Record<string, HasMany>
}

export interface Index {
  columns: readonly string[]
  unique: boolean
  blanksAreEqual?: boolean
}

/** `BlogEntry` gives `blog_entries`. Existing databases depend on this rule, so it must never change. */
function tableNameFor(model: string): string {
  const name = model.replace(/(?<=[a-z\d])(?=[A-Z])/g, '_').toLowerCase()
  return /[^aeiou]y$/.test(name) ? `${name.slice(0, -1)}ies` : /(?:[sxz]|[cs]h)$/.test(name) ? `${name}es` : `${name}s`
}

const holdsFile = ({ kind, options }: Field): boolean =>
  kind === 'file' || Object.values(options.fields ?? {}).some(holdsFile)

/** A model's declaration, with its mixins folded in. */
export class Table {
  readonly place: string = callSite()
  readonly tableName: string
  readonly columns: Fields = {}
  /** All but the password hashes, which are never read into a record. */
  readonly selected: string[]
  /** Those of them that are not private, without the id. */
  readonly visible: string[]
  readonly fileColumns: string[]
  /** What an insert says for the columns that it must not leave to a default in SQL. */
  readonly blanks: Record<string, null> = {}
  readonly indexes: Index[]
  readonly hooks: Array<Hooks<Fields>>
  /** The model's `access` and its mixins'. */
  readonly access: Array<Readonly<Record<string, unknown>>>
  readonly triggers: Array<Trigger<Fields>>
  readonly columnRights: Array<NonNullable<Parts<Fields>['columnRights']>>
  /** The column that names a record in lists and pickers. */
  readonly label: string | undefined
  #home: ModelHome | undefined

  constructor(
    readonly name: string,
    readonly options: TableOptions,
    parts: ReadonlyArray<Parts<Fields> & { columns?: Fields }>,
  ) {
    const owner = `The model ${name} at ${this.place}`
    this.tableName = options.table ?? tableNameFor(name)
    if (!/^[A-Z]\w*$/.test(name)) throw new UsageError(`${owner} needs a name that starts with a capital letter.`)
    if (!/^[a-z]\w{0,50}$/i.test(this.tableName))
      throw new UsageError(`${owner} needs a table name of up to 51 letters, digits and _.`)
    const { access, currentUserCan } = options
    const isGiven = (rule: unknown, type: string): boolean => typeof rule === type && rule !== null
    const isWellFormed =
      (!('access' in options) || isGiven(access, 'object')) &&
      (!('currentUserCan' in options) || isGiven(currentUserCan, 'function'))
    if (!isWellFormed || !(access ?? currentUserCan))
      throw new UsageError(
        `${owner} needs access or currentUserCan. To let anyone do anything, write access: { read: true, write: true }.`,
      )
    const declared: Fields = Object.assign({}, ...parts.map(({ columns }) => columns))
    checkFieldNames(declared, owner)
    for (const [column, field] of Object.entries(declared)) {
      if (column === 'id' || column === 'or')
        throw new UsageError(`${owner} cannot declare "${column}", which every model uses. Remove or rename it.`)
      if (field.options.fields && holdsFile(field))
        throw new UsageError(
          `${owner} cannot store a file inside "${column}". Make it a column, of this model or of an inline has-many.`,
        )
      this.columns[column] = new Field(
        field.kind,
        { ...field.options, isColumn: true },
        field.codec.forColumn ?? field.codec,
      )
    }
    const entries = Object.entries(this.columns)
    this.selected = ['id', ...entries.filter(([, { kind }]) => kind !== 'password').map(([column]) => column)]
    this.visible = this.selected.slice(1).filter((column) => !this.isPrivate(column))
    this.fileColumns = entries.filter(([, { kind }]) => kind === 'file').map(([column]) => column)
    this.label = options.label ?? entries.find(([, field]) => field.kind === 'text' && !field.options.private)?.[0]
    this.hooks = parts.flatMap(({ hooks }) => hooks ?? [])
    this.access = parts.flatMap(({ access }) => (access ? [access] : []))
    this.triggers = parts.flatMap(({ beforeAccess }) => beforeAccess ?? [])
    this.columnRights = parts.flatMap(({ columnRights }) => (columnRights ? [columnRights] : []))
    const indexed = entries.filter(
      ([, field]) => field.options.unique || field.options.index || field.kind === 'reference',
    )
    this.indexes = [
      ...indexed.map(([column, field]) => ({ columns: [column], unique: field.options.unique === true })),
      ...parts.flatMap(({ indexes = [] }) =>
        indexes.map(({ columns, unique = false, blanksAreEqual }) => ({
          columns,
          unique,
          blanksAreEqual: unique && blanksAreEqual,
        })),
      ),
    ]
    const named = [
      ...this.indexes.flatMap(({ columns }) => columns),
      ...this.columnRights.flatMap(Object.keys),
      ...(options.readScope?.columns ?? []),
    ]
    for (const column of [...named, this.label ?? 'id']) if (column !== 'id') this.column(column)
  }

  get home(): ModelHome {
    if (this.#home) return this.#home
    throw new UsageError(
      `The model ${this.name} is not part of a running app. Export it from a file in src/models/. Run scripts with \`jifty run\`, and in tests use app.model(${this.name}).`,
    )
  }

  set home(home: ModelHome) {
    this.#home = home
  }

  column(name: string): Field {
    const field = Object.hasOwn(this.columns, name) ? this.columns[name] : undefined
    if (field) return field
    throw new UsageError(`The model ${this.name} has no column "${name}". ${suggest(name, Object.keys(this.columns))}`)
  }

  sortsAlphabetically(name: string): boolean {
    const field = this.columns[name]
    return (
      field !== undefined && sqlTypeOf(field) === 'text' && field.options.order !== 'index' && field.kind !== 'time'
    )
  }

  isPrivate(name: string): boolean {
    return name !== 'id' && (this.column(name).kind === 'password' || this.column(name).options.private === true)
  }
}
