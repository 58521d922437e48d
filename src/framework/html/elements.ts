export const VOID_ELEMENTS: ReadonlySet<string> = new Set(
  'area base br col command embed hr img input keygen link meta param source track wbr'.split(' '),
)

export function childrenAreSvg(tag: string, inSvg: boolean): boolean {
  return tag === 'svg' || (inSvg && tag !== 'foreignObject')
}
