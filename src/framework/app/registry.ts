import { Action } from '../actions/action.js'
import { BUILT_IN_ACTIONS } from '../actions/built-in.js'
import { Job } from '../jobs/job.js'
import { Connection } from '../live/connection.js'
import { type MailLayout, StockMailLayout } from '../mail/compose.js'
import { Notification } from '../mail/notification.js'
import { DeclaredModel } from '../model-actions/model.js'
import { isRegion, type Region } from '../regions/region.js'
import type { RegionDefinition } from '../regions/types.js'
import type { UserResolver } from '../session/user.js'
import { UsageError } from '../support/errors.js'
import { ModelRegistry } from './model-registry.js'
import type { Services } from './services.js'
import { type AppModules, ROLES } from './site.js'

export const isFunction = (value: unknown): boolean => typeof value === 'function'

/** Every export of the right class in the files of one role. */
function exportsOf<T>(modules: AppModules, role: RegExp, isWanted: (value: unknown) => value is T): T[] {
  const values = [...modules].flatMap(([file, module]) => (role.test(file) ? Object.values(module) : []))
  return [...new Set(values.filter(isWanted))]
}

export function defaultExport<T>(
  modules: AppModules,
  role: RegExp,
  isRight: (value: unknown) => boolean,
  example: string,
): T | undefined {
  const [file, module] = [...modules].find(([name]) => role.test(name)) ?? []
  if (module && !isRight(module.default)) throw new UsageError(`${file} must end with: export default ${example}`)
  return module?.default as T | undefined
}

/** Lays owners' definitions over each other: the first to use a name wins. One owner may not use a name twice. */
export function byName<T extends { name: string; place: string }>(
  kind: string,
  owners: ReadonlyArray<readonly T[]>,
): Map<string, T> {
  const winners = new Map<string, T>()
  for (const definitions of owners) {
    const own = new Map<string, T>()
    for (const definition of definitions) {
      const { name, place } = definition
      const twin = own.get(name)
      if (twin) throw new UsageError(`Two ${kind}s are named ${name}, at ${twin.place} and ${place}. Rename one.`)
      own.set(name, definition)
      if (!winners.has(name)) winners.set(name, definition)
    }
  }
  return winners
}

/** What the app and its plugins define. The app's own wins, then a plugin's, then the framework's. */
export class Registry {
  readonly actions: ReadonlyMap<string, Action>
  readonly regions = new Map<string, RegionDefinition>()
  /** The source file of each of the app's own regions, by path. */
  readonly regionFiles = new Map<string, string>()
  /** In the order in which they are asked. */
  readonly userResolvers: UserResolver[]

  readonly hasRequestHooks: boolean
  readonly models: ModelRegistry
  readonly notifications: ReadonlyMap<string, Notification>
  readonly jobs: ReadonlyMap<string, Job<unknown>>
  readonly mailLayout: MailLayout
  readonly Connection: typeof Connection

  constructor(modules: AppModules, services: Services) {
    const { plugins } = services.settings
    const withCompanions = (models: readonly DeclaredModel[]): DeclaredModel[] =>
      models.flatMap((model) => [model, ...withCompanions(model.companions)])
    const ownModels = exportsOf(modules, ROLES.model, (value) => value instanceof DeclaredModel)
    const declared = [ownModels, ...plugins.map(({ models = [] }) => models as DeclaredModel[])]
    const companions = withCompanions(declared.flat()).filter((model) => !declared.flat().includes(model))
    this.models = new ModelRegistry(
      byName('model', [...declared, ...companions.map((model) => [model])]),
      [...declared.flat(), ...companions],
      services,
    )

    const isConnection = (value: unknown): boolean => Object(value).prototype instanceof Connection
    this.Connection =
      defaultExport(modules, ROLES.connection, isConnection, 'class extends Connection { … }') ?? Connection

    const ownMail = exportsOf(
      modules,
      ROLES.notification,
      (value): value is Notification => value instanceof Notification,
    )
    this.notifications = byName('notification', [
      ownMail,
      ...plugins.map(({ notifications = [] }) => notifications as Notification[]),
    ])
    const mailLayout = defaultExport<MailLayout>(
      modules,
      ROLES.mailLayout,
      isFunction,
      'function MailLayout({ children }) { … }',
    )
    this.mailLayout = mailLayout ?? plugins.find((plugin) => plugin.mailLayout)?.mailLayout ?? StockMailLayout

    const ownJobs = exportsOf(modules, ROLES.job, (value): value is Job<unknown> => value instanceof Job)
    this.jobs = byName('job', [ownJobs, ...plugins.map(({ jobs = [] }) => jobs as Array<Job<unknown>>)])

    const own = exportsOf(modules, ROLES.action, (value): value is Action => value instanceof Action)
    this.actions = byName('action', [
      own,
      ...(plugins.flatMap(({ actions = [], modelActions }) => [
        modelActions?.(this.models.model) ?? [],
        actions,
      ]) as Action[][]),
      this.models.actions,
      BUILT_IN_ACTIONS,
    ])
    this.models.completeSearches(this.actions)

    for (const [file, module] of modules) {
      const name = ROLES.region.exec(file)?.[1]
      if (name === undefined || module.default === undefined) continue
      if (!isRegion(module.default)) throw new UsageError(`${file} must end with: export default region({ … }, render)`)
      this.#addRegion(`/${name}`, module.default)
      this.regionFiles.set(`/${name}`.normalize('NFC'), file)
    }
    for (const { regions = {} } of plugins)
      for (const [path, region] of Object.entries(regions)) this.#addRegion(path, region)

    const resolver = defaultExport<UserResolver>(modules, ROLES.currentUser, isFunction, '(ctx, user) => …')
    this.userResolvers = [...plugins.map(({ currentUser }) => currentUser), resolver].filter(
      (found) => found !== undefined,
    )
    this.hasRequestHooks = this.userResolvers.length > 0 || plugins.some(({ newRequest }) => newRequest)
    this.models.announcesChanges = [...this.regions.values()].some(({ isLive }) => isLive)
  }

  #addRegion(path: string, { definition }: Pick<Region, 'definition'>): void {
    definition.path = path.normalize('NFC')
    if (!this.regions.has(definition.path)) this.regions.set(definition.path, definition)
  }
}
