/** The order in which the parts of a page that depend on its content are rendered. */
export const Phase = { content: 0, slots: 1, menus: 2, title: 3, header: 4, headTags: 5 } as const
