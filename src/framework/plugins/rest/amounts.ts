import { type Context, type Model, ValidationError } from 'jifty-ts'

/** As text, money would be read as people type it, and `"12"` would be a hundred times `12`. */
export function refuseAmountsAsText(ctx: Context, fields: Model['columns'], values: unknown, prefix = ''): void {
  for (const [name, { kind, options }] of Object.entries(fields)) {
    const value = Object(values)[name]
    if (kind === 'money' && [value].flat().some((item) => typeof item === 'string' && item !== ''))
      throw new ValidationError({
        [prefix + name]: ctx.t('Give a number, in the smallest unit of {currency}.', { currency: options.currency }),
      })
    if (kind === 'group' && value) refuseAmountsAsText(ctx, options.fields ?? {}, value, `${prefix}${name}.`)
    for (const [index, row] of kind === 'list' && Array.isArray(value) ? value.entries() : [])
      refuseAmountsAsText(ctx, options.fields ?? {}, row, `${prefix}${name}.${index}.`)
  }
}
