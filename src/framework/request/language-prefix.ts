// `languagePrefix`: the language at the start of the path, as in /de/about.
import type { IncomingMessage } from 'node:http'
import type { RequestHandler } from 'express'
import type { App } from '../app/app.js'
import { FRAMEWORK_PREFIX } from '../html/base-path.js'
import { hasScheme, splitTarget } from '../http/path.js'

const prefixes = new WeakMap<IncomingMessage, string>()

export const prefixOf = (req: IncomingMessage): string | undefined => prefixes.get(req)

export function languageIn(url: string, languages: readonly string[]): string | undefined {
  const first = /^\/([\w-]+)(?:[/?]|$)/.exec(url)?.[1]?.toLowerCase()
  return languages.find((language) => language.toLowerCase() === first)
}

/** It comes ahead of all middleware, so that a guard of /admin also sees /de/admin as that. */
export function stripPrefix(languages: readonly string[]): RequestHandler {
  return (req, _res, next) => {
    const [, origin = '', target = ''] = /^([a-z]+:\/\/[^/?]*)?(.*)$/is.exec(req.url) ?? []
    const language = languageIn(target, languages)
    if (language) {
      prefixes.set(req, language)
      req.url = origin + target.slice(language.length + 1).replace(/^\/?/, '/')
    }
    next()
  }
}

export const looksLikeFile = (path: string): boolean => /\.[a-z][a-z\d]*$/i.test(path)

/** A file is the same in every language, so it keeps its one URL. */
export function withPrefix({ app, base }: { app: App; base: string }, url: string, language: string | false): string {
  if (language === false || hasScheme(url)) return url
  const own = url.slice(base.length)
  const [path] = splitTarget(own.replace(/#.*/s, ''))
  const isFile = looksLikeFile(path) && (path.startsWith(FRAMEWORK_PREFIX) || app.staticRoots.find(path) !== undefined)
  return isFile ? url : `${base}/${app.languages.match(language) ?? app.languages.usual}${own}`
}
