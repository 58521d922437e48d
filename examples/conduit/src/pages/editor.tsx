import { Form, type PageProps, Title } from 'jifty-ts'
import { CreateArticle, UpdateArticle } from '../actions/all'
import type { FullArticle } from '../queries'
import { articleUrl } from '../routes'

export default function Editor({ ctx, article }: PageProps & { article?: FullArticle }) {
  const tags = article?.taggings.map(({ tag }) => tag).join(', ')
  return (
    <>
      <Title>{ctx.t(article ? 'Edit article' : 'New article')}</Title>
      {article ? (
        <Form action={UpdateArticle} record={article} values={{ tags }} redirect={articleUrl(article)} submit="Save" />
      ) : (
        <Form action={CreateArticle} redirect="/article/:slug" submit="Save" />
      )}
    </>
  )
}
