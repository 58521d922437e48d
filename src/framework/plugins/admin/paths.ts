import type { Model } from 'jifty-ts'

export const ADMIN = '/__jifty/admin'
/** The name of the region that holds a model's list, which its state in the URL starts with. */
export const LIST = 'list'

export const listPath = ({ name }: Model): string => `${ADMIN}/model/${name}`
export const recordPath = (model: Model, id: number): string => `${listPath(model)}/${id}`
