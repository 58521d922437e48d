import { Field, Form, field, RegionLink, region, Submit } from 'jifty-ts'
import { Post } from '../models/post'

export default region({ props: { id: field.integer({ required: true }) } }, async ({ ctx, props: { id } }) => (
  <Form action={Post.Update} record={(await Post.as(ctx.user).get(id)) ?? ctx.abort(404)} redirect="/blog/:id">
    <Field name="title" autofocus />
    <Field name="body" />
    <Field name="draft" />
    <Submit>{ctx.t('Save')}</Submit>
    <RegionLink reset>{ctx.t('Cancel')}</RegionLink>
  </Form>
))
