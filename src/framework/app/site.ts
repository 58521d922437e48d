import type { ComponentChildren } from 'preact'
import type { PoFiles } from '../i18n/catalogue.js'
import type { Context } from '../request/context.js'
import type { PageModule } from '../view/page.js'
import type { PageEntry } from '../view/page-index.js'

export type Module = Record<string, unknown>

/** The modules that shape the whole app, by file. Pages are loaded when they are shown. */
export type AppModules = ReadonlyMap<string, Module>

/** An app's source as Vite offers it, live in development or built. Files are named from the project's root. */
export interface Site {
  root: string
  files: readonly string[]
  load(file: string): Module | Promise<Module>
  /** In a build, what loads each of the files in `scripts/`. */
  commands?: ReadonlyMap<string, () => Promise<Module>>
  /** The URLs of the stylesheets that a file imports, directly or not, in cascade order. */
  stylesOf(file: string): readonly string[]
  /** The URL of a bundled browser entry. */
  scriptUrl(file: string): string | undefined
  /** The URL of an image or the like that browser code names with `new URL(…, import.meta.url)`. */
  assetUrl(file: string): string | undefined
  /** The loaded page file whose default export this is. */
  fileOf(component: unknown): string | undefined
  /** The PO files in `locales/`. */
  catalogues(): PoFiles
  /** The build's CSS, scripts and images, by name. */
  builtFiles: ReadonlyMap<string, Buffer>
  dev?: {
    /** What every page loads. */
    scripts: string[]
    /** What Vite calls a linked stylesheet. Knowing of the link, it adds no second copy that would outrank later ones. */
    styleId(url: string): string | undefined
    /** A page that shows a crash with its source. */
    errorPage(error: unknown, ctx: Context): ComponentChildren
    /** The same as a part of a page. */
    errorReport(error: unknown, ctx: Context): ComponentChildren
  }
}

/** What each of an app's files is for. */
export const ROLES = {
  config: /^jifty\.config\.[jt]sx?$/,
  dispatcher: /^src\/dispatcher\.[jt]sx?$/,
  layout: /^src\/layouts\/default\.[jt]sx?$/,
  page: /^src\/pages\/(.+)\.(?:[jt]sx|mdx?)$/,
  currentUser: /^src\/current-user\.[jt]sx?$/,
  mailLayout: /^src\/layouts\/mail\.[jt]sx$/,
  bootstrap: /^src\/bootstrap\.[jt]sx?$/,
  upgrade: /^src\/upgrade\.[jt]sx?$/,
  connection: /^src\/connection\.[jt]sx?$/,
  model: /^src\/models\/.+\.[jt]sx?$/,
  notification: /^src\/mail\/.+\.[jt]sx?$/,
  job: /^src\/jobs\/.+\.[jt]sx?$/,
  action: /^src\/actions\/.+\.[jt]sx?$/,
  // One underscore marks a helper. Two start the paths of plugins' regions, which an app may replace.
  region: /^src\/regions\/((?:(?:__)?[^_/][^/]*\/)*[^_/][^/]*)\.[jt]sx$/,
  island: /^src\/islands\/(?:[^_/][^/]*\/)*[^_/][^/]*\.[jt]sx$/,
  script: /^src\/scripts\/(.+)\.[jt]sx?$/,
}

export function isServerFile(file: string): boolean {
  return !ROLES.script.test(file) && !ROLES.island.test(file)
}

export function fileFor(site: Site, role: RegExp): string | undefined {
  return site.files.find((file) => role.test(file))
}

/** The pages among an app's files, each by its name. */
export function pageEntries({ files, load }: Pick<Site, 'files' | 'load'>): Array<[name: string, entry: PageEntry]> {
  return files.flatMap((file) => {
    const name = ROLES.page.exec(file)?.[1]
    return name ? [[name, { source: file, load: () => load(file) as unknown as PageModule }]] : []
  })
}
