import type { ResolvedConfig } from 'vite'
import type { BuildManifest } from '../app/built-site.js'
import { readAppPoFiles, readCatalogue } from '../i18n/catalogue.js'
import { messageOf } from '../support/errors.js'

/** Which of them the app uses is known only when it starts, so a broken one is no more than a warning here. */
export function packCatalogues({ root, logger }: ResolvedConfig): BuildManifest['catalogues'] {
  const files = [...readAppPoFiles(root)]
  for (const [file, bytes] of files) {
    try {
      readCatalogue(bytes, file)
    } catch (error) {
      logger.warn(`${messageOf(error)} The app will not start with this among its languages.`)
    }
  }
  return Object.fromEntries(files.map(([file, bytes]) => [file, bytes.toString('base64')]))
}
