// For code that the Vite plugin generates. Not public: it changes together with the plugin.
export { Template, TemplateNode } from './html/template.js'
export { island } from './view/island.js'
export { useMDXComponents } from './view/markdown.js'
