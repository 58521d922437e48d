// The ceiling: node:http sending bytes that it already has.
import { createServer } from 'node:http'

const body = Buffer.from(process.env.BODY)
createServer((_req, res) => {
  res.writeHead(200, { 'Content-Type': 'text/html; charset=utf-8', 'Content-Length': body.length }).end(body)
}).listen(Number(process.env.PORT), '127.0.0.1')
