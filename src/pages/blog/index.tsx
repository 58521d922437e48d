import type { ComponentChildren } from 'preact'
import Archive from '../../regions/archive'

export const meta = { title: 'Blog' }

export default function Blog(): ComponentChildren {
  return <Archive />
}
