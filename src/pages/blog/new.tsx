import { Form } from 'jifty-ts'
import type { ComponentChildren } from 'preact'
import { Post } from '../../models/post'

export const meta = { title: 'Write a post' }

export default function NewPost(): ComponentChildren {
  return <Form action={Post.Create} redirect="/blog/:id" submit="Save" />
}
