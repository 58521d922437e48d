/** One call of the REST plugin, by a site or a visitor. A `FormData` is sent as it is, and anything else as JSON. */
export async function callApi(caller, method, path, values, headers) {
  const encoded = values instanceof FormData ? new Response(values) : Response.json(values ?? null)
  const reply = await caller.request(`/=/${path}`, {
    method,
    headers: { ...(values && { 'content-type': encoded.headers.get('content-type') }), ...headers },
    body: values && Buffer.from(await encoded.arrayBuffer()),
  })
  return { ...reply, body: /json/.test(reply.headers['content-type']) ? JSON.parse(reply.text) : reply.text }
}
