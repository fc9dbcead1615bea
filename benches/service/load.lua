-- For wrk.rs: sends the requests listed in a file in turn, and ends with one line of JSON.

local expected = os.getenv("EXPECTED")
local pause = tonumber(os.getenv("PAUSE"))
---@type string[]
local requests = {}
local threads = {}
local turn = 0
wrong_bodies = 0

---@param thread userdata
function setup(thread)
  table.insert(threads, thread)
end

function init()
  for line in io.lines(os.getenv("REQUESTS")) do
    local name, value, body = line:match("^(.-): (.-)\t(.*)$")
    if body == "" then body = nil end
    table.insert(requests, wrk.format(body and "POST" or "GET", nil, { [name] = value }, body))
  end
end

---@return string
function request()
  turn = turn % #requests + 1
  return requests[turn]
end

-- wrk slows down as soon as either of these two exists.
if expected ~= "" then
  ---@param status integer
  ---@param body string
  function response(status, _, body)
    if status ~= 200 or not body:find(expected, 1, true) then wrong_bodies = wrong_bodies + 1 end
  end
end

if pause > 0 then
  ---@return integer
  function delay()
    return pause
  end
end

---@param summary table
---@param latency userdata
function done(summary, latency)
  local unexpected = threads[1]:get("wrong_bodies")
  for _, count in pairs(summary.errors) do unexpected = unexpected + count end
  print(string.format('{"replies": %d, "seconds": %f, "p99_millis": %f, "unexpected": %d}',
    summary.requests, summary.duration / 1e6, latency:percentile(99) / 1e3, unexpected))
end
