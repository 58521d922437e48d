export const renders = { count: 0 }
