import { randomBytes } from 'node:crypto'
import { type CurrentUser, field, hasMany, model } from 'jifty-ts'
import { creator } from './user'

const timestamp = () => field.datetime({ protected: true, index: true, default: () => new Date() })
const ofArticle = () => field.reference('Article', { required: true, immutable: true, onDelete: 'cascade' })
const byAuthor = (user: CurrentUser) => ({ author: user.id })

function slugOf(title: string) {
  const words =
    title
      .normalize('NFKD')
      .replace(/\p{M}/gu, '')
      .toLowerCase()
      .match(/[\p{L}\p{N}]+/gu) ?? []
  return [...words, randomBytes(3).toString('hex')].join('-')
}

export const Tagging = model('Tagging', {
  columns: { article: ofArticle(), tag: field.text({ required: true, maxLength: 40, index: true }) },
  indexes: [{ columns: ['article', 'tag'], unique: true }],
  label: 'tag',
  access: { read: { article: { can: 'read' } }, write: { article: { can: 'update' } } },
})

export const Favorite = model('Favorite', {
  columns: { article: ofArticle(), user: creator() },
  indexes: [{ columns: ['user', 'article'], unique: true }],
  access: { read: { article: { can: 'read' } }, write: (user) => ({ user: user.id }) },
})

export const Comment = model('Comment', {
  columns: {
    body: field.textarea({ label: 'Comment', required: true, maxLength: 5000 }),
    article: ofArticle(),
    author: creator(),
    createdAt: timestamp(),
  },
  access: { read: { article: { can: 'read' } }, create: byAuthor, delete: byAuthor },
})

export const Article = model('Article', {
  columns: {
    title: field.text({ required: true, maxLength: 200 }),
    description: field.text({ required: true, maxLength: 400 }),
    body: field.textarea({ required: true, hint: 'Markdown' }),
    draft: field.boolean({ label: 'Keep as a private draft', default: false }),
    slug: field.text({ protected: true, unique: true, default: '' }),
    author: creator(),
    createdAt: timestamp(),
    updatedAt: timestamp(),
  },
  hasMany: {
    taggings: hasMany(Tagging, 'article'),
    favorites: hasMany(Favorite, 'article'),
    fans: hasMany(Favorite, 'article', { to: 'user' }),
  },
  hooks: {
    beforeCreate(values) {
      values.slug = slugOf(values.title ?? '')
    },
    beforeUpdate(changes) {
      changes.updatedAt = new Date()
    },
  },
  access: { read: (user) => ({ or: [{ draft: false }, byAuthor(user)] }), write: byAuthor },
})
