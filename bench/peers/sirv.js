import { createServer } from 'node:http'
import sirv from 'sirv'

createServer(sirv(process.env.FOLDER, { gzip: true, etag: true })).listen(Number(process.env.PORT), '127.0.0.1')
