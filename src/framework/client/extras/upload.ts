// Sends a form with files in a way that tells how far it has got, which `fetch` does not.

import { create, emit } from '../dom.js'
import { t } from '../text.js'
import type { Uploading } from '../transport.js'
import { startOnce } from './start-once.js'

function responseOf(request: XMLHttpRequest): Response {
  const { response, status, responseURL } = request
  const lines = [...request.getAllResponseHeaders().matchAll(/(.+?): (.*)/g)]
  const headers = lines.map(([, name = '', value = '']): [string, string] => [name, value])
  return Object.defineProperty(new Response(response.size > 0 ? response : null, { status, headers }), 'url', {
    value: responseURL,
  })
}

function upload(form: HTMLFormElement, { url, init }: Uploading): Promise<Response> {
  const bar = create('progress', { className: 'upload', ariaLabel: t('Upload') })
  const request = Object.assign(new XMLHttpRequest(), { responseType: 'blob' })
  request.open('POST', url)
  for (const [name, value] of Object.entries(init.headers)) request.setRequestHeader(name, value)
  request.upload.onprogress = ({ loaded, total }) => {
    bar.value = loaded / total
    if (emit(form, 'jifty:progress', { loaded, total }) && !bar.isConnected) form.append(bar)
  }
  return new Promise<Response>((resolve, reject) => {
    Object.assign(request, { onload: () => resolve(responseOf(request)), onerror: reject, onabort: reject })
    request.send(init.body)
  }).finally(() => bar.remove())
}

startOnce('upload', () =>
  document.addEventListener('jifty:upload', (event) => {
    const { detail } = event as CustomEvent<Uploading>
    detail.reply = upload(event.target as HTMLFormElement, detail)
  }),
)
