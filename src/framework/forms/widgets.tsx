import type { Kind, Widget } from '../fields/field.js'
import { currencySign } from '../fields/money.js'
import { useInnerCtx } from '../view/use-ctx.js'

const DAY_OR_MOMENT = /^\d{4}-\d\d-\d\d(?:T\d\d:\d\d(?::\d\d)?)?$/
const TIME_OF_DAY = /^(?:[01]\d|2[0-3])(?::[0-5]\d){1,2}$/

function input(
  type: 'text' | 'email' | 'password' | 'date' | 'datetime-local' | 'time' | 'hidden',
  inputMode?: string,
): Widget {
  return ({ attributes, value, field }) => {
    const suggests = field.options.autocomplete !== undefined
    // A date control would blank text that it cannot parse, and the visitor would not see what was wrong.
    const isParsed = value === '' || (type === 'time' ? TIME_OF_DAY : DAY_OR_MOMENT).test(value)
    const shownAs = /date|time/.test(type) && !isParsed ? 'text' : type
    // Phone keypads for numbers have no minus sign.
    const keypad = field.kind === 'url' || Number(field.options.min) >= 0 ? inputMode : undefined
    const more = { type: shownAs, inputMode: keypad, ...(suggests && { 'data-suggests': '', autocomplete: 'off' }) }
    return <input {...attributes} {...(more as object)} value={value} />
  }
}

const select: Widget = (props) => {
  const { attributes, values, choices, field } = props
  if (choices === undefined) return input('text')(props)
  const { multiple, required } = field.options
  // A stored value that is no longer on offer must not be replaced just by saving the form.
  const unlisted = values.filter((text) => text !== '' && !choices.some(({ value }) => String(value) === text))
  return (
    <select {...attributes} multiple={multiple}>
      {!multiple &&
        !(
          (required || 'default' in field.options || 'initial' in field.options) &&
          choices.some(({ value }) => String(value) === values[0])
        ) && <option value="">{attributes.placeholder ?? '—'}</option>}
      {[...unlisted.map((value) => ({ value, label: value })), ...choices].map(({ value, label }) => (
        <option value={value} selected={values.includes(String(value))}>
          {label}
        </option>
      ))}
    </select>
  )
}

const radio: Widget = ({ attributes: { id, name, required }, values, choices = [], field }) =>
  choices.map(({ value, label }, index) => {
    const kind = field.options.multiple ? { type: 'checkbox' as const } : { type: 'radio' as const, required }
    return (
      <label class="choice">
        <input
          {...kind}
          id={index === 0 ? id : `${id}-${index}`}
          name={name}
          value={value}
          checked={values.includes(String(value))}
        />
        {label}
      </label>
    )
  })

const Amount = input('text', 'decimal')
const money: Widget = (props) => (
  <span class="with-unit">
    <span>{currencySign(props.field.options.currency as string, useInnerCtx().locale)}</span>
    <Amount {...props} />
  </span>
)

// Numbers are text inputs: a number input drops what it cannot parse, and ignores the site's locale.
export const WIDGETS: Partial<Record<Kind, Widget>> = {
  text: input('text'),
  email: input('email'),
  url: input('text', 'url'),
  password: input('password'),
  hidden: ({ attributes: { id, name }, value }) => <input type="hidden" id={id} name={name} value={value} />,
  integer: input('text', 'numeric'),
  decimal: input('text', 'decimal'),
  money,
  time: input('time'),
  json: ({ attributes, value }) => <textarea {...attributes} class="code" rows={8} spellcheck={false} value={value} />,
  date: input('date'),
  datetime: input('datetime-local'),
  textarea: ({ attributes, value }) => <textarea {...attributes} rows={5} value={value} />,
  boolean: ({ attributes, value }) => (
    <input {...attributes} type="checkbox" value="true" checked={/^(?:true|on|yes|1)$/i.test(value)} />
  ),
  file: ({ attributes, field: { options } }) => (
    <input {...attributes} type="file" multiple={options.multiple} accept={options.accept?.join()} />
  ),
  select,
  reference: select,
  radio,
}
