// Sends the body of each POST to every socket.
import { createServer } from 'node:http'
import { WebSocketServer } from 'ws'

const server = createServer(async (req, res) => {
  const frame = Buffer.concat(await req.toArray())
  res.end()
  if (frame.length > 0) for (const client of sockets.clients) client.send(frame, { binary: false })
})
const sockets = new WebSocketServer({ server })
server.listen(Number(process.env.PORT), '127.0.0.1')
