import { jifty } from 'jifty-ts/vite'

export default { plugins: [jifty({ markdown: true })] }
