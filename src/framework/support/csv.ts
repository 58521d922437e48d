/** A spreadsheet takes these as the start of a formula, also in their full-width forms and after spaces. */
const STARTS_FORMULA = /^[\t\r]|^[\s"]*[=+\-@＝＋－＠]/
/** Where cells are parted by semicolons or tabs, as in much of Europe, one may start here. */
const FORMULA_INSIDE = /(?<=[;\t\r\n])(?=[ "]{0,20}(?:[=＝]|[+\-@＋－＠][^;\t\r\n]{0,200}?[(|!]))/g
/** As a number, a postcode would lose its leading zeros, and a long code all but 15 of its digits. */
const LOSES_DIGITS = /^\s*(?:0\d+|\d{16,})\s*$/

function cellOf(value: unknown): string {
  if (value == null) return ''
  if (typeof value === 'number' || typeof value === 'boolean') return String(value)
  const text = (value instanceof Date ? value.toISOString() : String(value)).replace(FORMULA_INSIDE, "'")
  return `"${STARTS_FORMULA.test(text) || LOSES_DIGITS.test(text) ? "'" : ''}${text.replaceAll('"', '""')}"`
}

/** One line of CSV, with its ending. Text that a spreadsheet would run as a formula, or rob of digits, gets an apostrophe in front. */
export function csvRow(values: readonly unknown[]): string {
  return `${values.map(cellOf).join(',')}\r\n`
}
