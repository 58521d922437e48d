import * as preactRuntime from 'preact/jsx-runtime'
import { transformWithOxc } from 'vite'
import * as templateRuntime from '../../lib/internal.js'
import { precompile } from '../../lib/vite/precompile.js'

const asFunctionBody = (code) =>
  `${code.replace(/import \{(.*?)\} from ['"].*?['"];/g, (_, names) => `const {${names.replaceAll(' as ', ':')}} = runtime;`)}; return page`

/** A TSX expression as the body of a function, with and without precompiling. */
export async function compile(source) {
  const options = { jsx: { runtime: 'automatic', importSource: 'preact' } }
  const { code } = await transformWithOxc(`export const page = ${source}`, 'page.tsx', options)
  const plain = code.replace('export const page', 'const page')
  return { plain: asFunctionBody(plain), precompiled: asFunctionBody(precompile(plain)?.toString() ?? plain) }
}

export function evaluate(body, parts) {
  const scope = { runtime: { ...preactRuntime, ...templateRuntime }, id: (value) => value, ...parts }
  return new Function(...Object.keys(scope), body)(...Object.values(scope))
}
