import { passwords } from 'jifty-ts/plugins/passwords'

export default { plugins: [passwords({ confirm: false })] }
