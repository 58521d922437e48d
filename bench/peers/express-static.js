import compression from 'compression'
import express from 'express'

express().use(compression(), express.static(process.env.FOLDER)).listen(Number(process.env.PORT), '127.0.0.1')
