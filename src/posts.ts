export interface Post {
  id: number
  title: string
  publishedOn: string
  body: string
}

export const posts: Post[] = [
  {
    id: 3,
    title: 'The head is written last',
    publishedOn: '2026-03-18',
    body: 'A page often learns its own title late, after it has loaded a record.\n\nSo the body is rendered first. Any component, at any depth, can set the title, add a link or fill the sidebar, and the layout writes the head once they have all had their say.',
  },
  {
    id: 2,
    title: 'A layout is a class',
    publishedOn: '2026-02-09',
    body: 'Each part of the page has one small method. Override the one you want to change and call super for the rest.\n\nThis post has a sidebar because its layout extends the site’s and overrides one method.',
  },
  {
    id: 1,
    title: 'A file is a page',
    publishedOn: '2026-01-12',
    body: 'Put a TSX file in src/pages and it has a URL. There is nothing to register.\n\nWhen a URL needs more than that, a rule in the dispatcher loads the data and picks the page. One such rule found this post.',
  },
]
