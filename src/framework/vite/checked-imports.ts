// Vite's runner names no line for an import that fails, and lets a name that the app's own module lacks be undefined.
import { ESModulesEvaluator, type ModuleRunnerContext, ssrImportKey } from 'vite/module-runner'
import { suggest } from '../support/errors.js'
import { framesOf } from './frames.js'

type Import = ModuleRunnerContext[typeof ssrImportKey]

export class CheckingEvaluator extends ESModulesEvaluator {
  /** In a circle of imports, these may not have all their exports yet. */
  readonly #running = new WeakSet<object>()

  constructor(private readonly root: string) {
    super()
  }

  override async runInlinedModule(context: ModuleRunnerContext, code: string): Promise<void> {
    const exports = context.__vite_ssr_exports__
    this.#running.add(exports)
    try {
      await super.runInlinedModule({ ...context, [ssrImportKey]: this.#checking(context[ssrImportKey]) }, code)
    } finally {
      this.#running.delete(exports)
    }
  }

  #checking(load: Import): Import {
    return async (id, metadata) => {
      // By the time that the import has failed, its line has left the stack.
      const atImport = new SyntaxError()
      try {
        const exports = await load(id)
        const lacking = metadata?.importedNames?.find((name) => !(name in exports))
        if (lacking === undefined || this.#running.has(exports)) return exports
        // Vite explains how to import from CommonJS.
        if (lacking in Object(exports.default)) await load(id, metadata)
        throw new SyntaxError(`${id} has no export named "${lacking}". ${suggest(lacking, Object.keys(exports))}`)
      } catch (error) {
        if (error instanceof Error && !('loc' in error)) this.#leadTo(atImport, error)
        throw error
      }
    }
  }

  #leadTo(atImport: Error, error: Error): void {
    const ownFrame = ({ stack = '' }: Error): string | undefined =>
      framesOf(stack, this.root).find(({ place }) => place)?.text
    const frame = ownFrame(error) ? undefined : ownFrame(atImport)
    if (frame) error.stack = `${error.stack}\n    ${frame}`
  }
}
