import type { CurrentUser } from 'jifty-ts'
import { Post } from './models/post'

const SAMPLES = [
  [
    '2026-01-12',
    'A file is a page',
    'Put a TSX file in src/pages and it has a URL. There is nothing to register.\n\nWhen a URL needs more than that, a rule in the dispatcher loads the data and picks the page. One such rule found this post.',
  ],
  [
    '2026-02-09',
    'The head is written last',
    'A page often learns its own title late, after it has loaded a record.\n\nSo the body is rendered first. Any component, at any depth, can set the title, add a link or fill the sidebar, and the layout writes the head once they have all had their say.',
  ],
  [
    '2026-03-18',
    'A layout is a class',
    'Each part of the page has one small method. Override the one you want to change and call super for the rest.\n\nThis post has a sidebar because its layout extends the site’s and overrides one method.',
  ],
  [
    '2026-04-22',
    'Nothing you type is lost',
    'Write a comment below while signed out, and send it.\n\nThe request is set aside while you sign up and sign in. Then it resumes, and the comment is posted once.',
  ],
  [
    '2026-05-30',
    'Open this page twice',
    'Comment in one window and watch the other.\n\nA live region notes which models it read. When one of them changes, it is rendered again for each viewer, with that viewer’s own rights.',
  ],
] as const

export default async function bootstrap(user: CurrentUser): Promise<void> {
  for (const [day, title, body] of SAMPLES)
    await Post.as(user).create({ title, body, draft: false, createdOn: new Date(`${day}T12:00Z`) })
}
