// For hot paths whose callbacks may be async but seldom are: a promise for each would cost more than the work.

export type Awaitable<T> = T | Promise<T>

export function andThen<T, U>(value: Awaitable<T>, next: (settled: T) => Awaitable<U>): Awaitable<U> {
  return value instanceof Promise ? value.then(next) : next(value)
}

export function allOf<T>(values: Array<Awaitable<T>>): Awaitable<T[]> {
  return values.some((value) => value instanceof Promise) ? Promise.all(values) : (values as T[])
}
