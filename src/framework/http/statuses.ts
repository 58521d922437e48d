import { STATUS_CODES } from 'node:http'

/** The statuses that visitors meet, listed so that the catalogues have them. */
const NAMES: Record<number, string> = {
  400: /* t */ 'Bad Request',
  401: /* t */ 'Unauthorized',
  402: /* t */ 'Payment Required',
  403: /* t */ 'Forbidden',
  404: /* t */ 'Not Found',
  405: /* t */ 'Method Not Allowed',
  406: /* t */ 'Not Acceptable',
  409: /* t */ 'Conflict',
  410: /* t */ 'Gone',
  412: /* t */ 'Precondition Failed',
  413: /* t */ 'Payload Too Large',
  414: /* t */ 'URI Too Long',
  415: /* t */ 'Unsupported Media Type',
  422: /* t */ 'Unprocessable Entity',
  426: /* t */ 'Upgrade Required',
  429: /* t */ 'Too Many Requests',
  500: /* t */ 'Internal Server Error',
  502: /* t */ 'Bad Gateway',
  503: /* t */ 'Service Unavailable',
  504: /* t */ 'Gateway Timeout',
}

export const nameOfStatus = (status: number): string => NAMES[status] ?? STATUS_CODES[status] ?? /* t */ 'Error'
