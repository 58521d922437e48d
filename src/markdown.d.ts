declare module '*.md' {
  const Content: import('preact').FunctionComponent
  export default Content
}
