-- A search index: for each word the set of documents that hold it, and queries that intersect and unite those sets.
local function next_seed(seed) return seed * 48271 % 2147483647 end
local function word(seed) return "w" .. seed % 200 * (seed // 200 % 100) // 4 end

local function size(set)
  local count = 0
  for _ in pairs(set) do count = count + 1 end
  return count
end

local count, index, seed = tonumber(arg[1]), {}, 42
for id = 0, count - 1 do
  for i = 0, 19 do
    local w = word(next_seed(seed + i))
    local ids = index[w]
    if ids then ids[id] = true else index[w] = { [id] = true } end
  end
  seed = next_seed(seed)
end

local both, either = 0, 0
seed = 7
for _ = 1, count // 20 do
  local a, b, union = index[word(seed)] or {}, index[word(next_seed(seed))] or {}, {}
  for id in pairs(a) do
    union[id] = true
    if b[id] then both = both + id end
  end
  for id in pairs(b) do union[id] = true end
  either = either + size(union)
  seed = next_seed(next_seed(seed))
end

local total = 0
for _, ids in pairs(index) do total = total + size(ids) end
print(size(index) .. " " .. total .. " " .. both .. " " .. either)
