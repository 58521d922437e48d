import express from 'express'

express()
  .get('/', (_request, response) => response.send('Hello'))
  .listen(Number(process.env.PORT), '127.0.0.1')
