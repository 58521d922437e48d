/** @jsxImportSource react */
import express from 'express'
import { renderToString } from 'react-dom/server'
import { Table } from '../next/table.js'

express()
  .get('/table', (req, res) => {
    const page = (
      <html lang="en">
        <head>
          <title>Table</title>
        </head>
        <body>
          <Table count={Number(req.query.rows)} />
        </body>
      </html>
    )
    res.send(`<!doctype html>${renderToString(page)}`)
  })
  .listen(Number(process.env.PORT), '127.0.0.1')
