-- A mail merge: fills a template, which it reads by position, with money and padded numbers, and wraps each letter.
-- Money is counted in cents.
local TEMPLATE =
  "Dear {name}, your order {order} of {count} items comes to {total} with tax. Please pay within thirty days."

local function field(order, key)
  if key == "name" then return order.name end
  if key == "order" then return ("%08d"):format(order.number) end
  if key == "count" then return tostring(order.count) end
  local total = (order.price * order.count * 121 + 50) // 100
  return ("%d.%02d"):format(total // 100, total % 100)
end

local function fill(text, order)
  local filled, opened = {}, nil
  for i = 1, #text do
    local c = text:sub(i, i)
    if c == "{" then
      opened = i
    elseif c == "}" then
      filled[#filled + 1], opened = field(order, text:sub(opened + 1, i - 1)), nil
    elseif not opened then
      filled[#filled + 1] = c
    end
  end
  return table.concat(filled)
end

local function wrap(text, width)
  local lines, line = {}, ""
  for word in text:gmatch("[^ ]+") do
    if #line + #word >= width then
      lines[#lines + 1], line = line, word
    else
      line = line == "" and word or line .. " " .. word
    end
  end
  lines[#lines + 1] = line
  return lines
end

local seed, size, letter = 42, 0, ""
for number = 0, tonumber(arg[1]) - 1 do
  local whole, part = (seed % 300 .. "." .. seed // 7 % 90 + 10):match("(%d+)%.(%d+)")
  local price = 100 * tonumber(whole) + tonumber(part)
  local order = { name = "Customer " .. seed % 5000, number = number, count = seed // 11 % 9 + 1, price = price }
  letter = table.concat(wrap(fill(TEMPLATE, order), 36), "\n")
  size, seed = size + #letter, seed * 48271 % 2147483647
end
print(size .. "\n" .. letter)
