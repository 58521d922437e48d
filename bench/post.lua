-- Has wrk post BODY, each time with a new number for @. With THEN_GET, every other request is the page that it leads to.
local count = 0
local run = os.time() .. "." .. os.getenv("RUN")
local followsRedirect = os.getenv("THEN_GET") ~= nil
local headers = { ["Content-Type"] = "application/x-www-form-urlencoded" }

function init()
  for name, value in pairs(wrk.headers) do headers[name] = value end
end

function request()
  count = count + 1
  if followsRedirect and count % 2 == 0 then return wrk.format() end
  return wrk.format("POST", nil, headers, (os.getenv("BODY"):gsub("@", run .. "." .. count)))
end
