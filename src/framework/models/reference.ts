import {
  type Choice,
  type Codec,
  Field,
  type FieldOptions,
  type FieldScope,
  type Fields,
  Misread,
  nounOf,
} from '../fields/field.js'
import type { AllOptions, Declared, Summary } from '../fields/kinds.js'
import { asPlainText } from '../fields/text.js'
import type { InnerContext } from '../request/context.js'
import { phrase } from '../support/phrase.js'
import type { Target } from './filter-types.js'
import type { Row } from './record.js'
import { asId } from './rows.js'
import type { ModelHome } from './table.js'
import { TableAccess } from './table-access.js'

/** With more records than this, a form offers a search in place of a list. */
const LONGEST_LIST = 100

class Picker {
  readonly records: TableAccess
  readonly home: ModelHome
  readonly #label: string | undefined

  constructor(model: string, { user, ctx, models = ctx && (ctx as InnerContext).modelHome }: FieldScope) {
    this.home = models as ModelHome
    const table = this.home.find(model)
    this.records = new TableAccess(table, user)
    this.#label = table.label
  }

  nameOf(record: Row): string {
    return String(record[this.#label ?? ''] ?? `#${record.id}`)
  }

  /** The id goes with the name, so that records of one name stay apart. */
  textOf(record: Row): string {
    return `${this.nameOf(record)} (#${record.id})`
  }

  async find(condition: unknown, most: number): Promise<Row[]> {
    return this.#label === undefined
      ? []
      : this.records
          .where({ [this.#label]: condition })
          .limit(most)
          .all()
  }
}

function referenceCodec(model: string, verifies: boolean): Codec<number> {
  const noun = nounOf(model)

  async function identify(picker: Picker, input: unknown): Promise<number | null> {
    const text = asPlainText(input)
    if (text === '') return null
    const id = asId(/(?:^#?|\(#)(\d{1,15})\)?$/.exec(text)?.[1])
    if (id !== undefined && (!verifies || (await picker.records.get(id)))) return id
    const exact = id === undefined ? await picker.find(String(input).trim(), 5) : []
    if (exact.length === 1) return (exact[0] as Row).id
    const near = exact.length > 0 || id !== undefined ? exact : await picker.find({ contains: text }, 5)
    throw new Misread(
      near.length > 0
        ? phrase('Which {noun}? Enter one of: {names}.', {
            noun,
            names: near.map((record) => picker.textOf(record)).join(', '),
          })
        : phrase('There is no such {noun}.', { noun }),
    )
  }

  return {
    // A model checks only the references that change, so that an old one which is now hidden does not block an edit.
    forColumn: verifies ? referenceCodec(model, false) : undefined,
    write: String,
    read(input, { scope }) {
      const picker = new Picker(model, scope)
      // The action sees only the id, so this does not count as its having read the record.
      return picker.home.db.readLogs.using(undefined, () => identify(picker, input))
    },
    async choices(scope) {
      const picker = new Picker(model, scope)
      const records: Row[] = await picker.records.limit(LONGEST_LIST + 1).all()
      const choices = records.map((record): Choice => ({ value: record.id, label: picker.nameOf(record) }))
      return records.length > LONGEST_LIST
        ? undefined
        : choices.sort((a, b) => a.label.localeCompare(b.label, scope.ctx?.locale))
    },
    async spellOut(text, scope) {
      const picker = new Picker(model, scope)
      const record = await picker.records.get(text)
      return record ? picker.textOf(record) : text
    },
  }
}

type ReferenceOptions = Omit<AllOptions<number, unknown>, 'default'> & {
  /** What deleting the other record does to this one. By default that is refused. */
  onDelete?: 'restrict' | 'cascade' | 'set null'
  default?: FieldOptions<number | string>['default']
}

/** The id of another model's record. Name the model by a string where importing it would make a circle. */
export function reference<
  C extends Fields = Fields,
  Keys extends keyof ReferenceOptions = never,
  Required extends boolean = false,
  Private extends boolean = false,
  H = unknown,
  ModelName extends string = string,
>(
  model: ModelName | { name: string; columns: C; hasMany?: H },
  options?: ReferenceOptions & Declared<Keys, Required, Private>,
): Field<
  number,
  Summary<Required extends true ? Keys : never, Required, Private> & { target: NoInfer<Target<C, H, ModelName>> }
> {
  const name = typeof model === 'string' ? model : model.name
  const autocomplete = async (text: string, scope: FieldScope): Promise<string[]> => {
    const picker = new Picker(name, scope)
    return (await picker.find({ contains: text }, 20)).map((record) => picker.textOf(record))
  }
  return new Field('reference', { autocomplete, ...(options as object), model: name }, referenceCodec(name, true))
}
