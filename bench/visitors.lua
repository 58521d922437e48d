-- Has wrk send the requests of VISITORS in turn. Each line has a cookie and, after a tab, a form with @ for its nonce.
-- SENDS is "get", "post", or "both" for a post and then the page that it leads to.
local run = os.time() .. "." .. os.getenv("RUN")
local sends = os.getenv("SENDS")
local visitors = {}
local count = 0

function init()
  for cookie, form in os.getenv("VISITORS"):gmatch("([^\t\n]+)\t([^\n]*)") do
    local headers = { Cookie = cookie }
    for name, value in pairs(wrk.headers) do headers[name] = value end
    local page = wrk.format("GET", nil, headers)
    headers["Content-Type"] = "application/x-www-form-urlencoded"
    table.insert(visitors, { page = page, headers = headers, form = form })
  end
end

function request()
  count = count + 1
  local turn = sends == "both" and math.ceil(count / 2) or count
  local visitor = visitors[turn % #visitors + 1]
  if sends == "get" or (sends == "both" and count % 2 == 0) then return visitor.page end
  return wrk.format("POST", nil, visitor.headers, (visitor.form:gsub("@", run .. "." .. count)))
end
