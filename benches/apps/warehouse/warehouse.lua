-- A warehouse: an object whose fields are tables with text for keys, changed by a stream of orders.
local warehouse = { items = {}, spent = {}, bought = {}, refused = 0 }

function warehouse:restock(sku, count)
  local item = self.items[sku] or { price = 100 + count, stock = 0, sold = 0 }
  item.stock = item.stock + count
  self.items[sku] = item
end

function warehouse:order(customer, sku, count)
  local item = self.items[sku]
  if not item or item.stock < count then
    self.refused = self.refused + 1
    return
  end
  item.stock, item.sold = item.stock - count, item.sold + count
  self.spent[customer] = (self.spent[customer] or 0) + count * item.price
  self.bought[customer] = self.bought[customer] or {}
  self.bought[customer][sku] = true
end

local function sorted_keys(map)
  local keys = {}
  for key in pairs(map) do keys[#keys + 1] = key end
  table.sort(keys)
  return keys
end

local seed = 42
for _ = 1, tonumber(arg[1]) do
  local sku, kind = "sku-" .. seed // 100 % 2000, seed % 100
  if kind < 30 then
    warehouse:restock(sku, seed // 7 % 9 + 1)
  elseif kind < 99 then
    warehouse:order("customer-" .. seed // 200000 % 300, sku, seed // 11 % 3 + 1)
  else
    warehouse.items[sku] = nil
  end
  seed = seed * 48271 % 2147483647
end

local size, sold = 0, 0
for _, item in pairs(warehouse.items) do size, sold = size + 1, sold + item.sold end
print(size .. " " .. warehouse.refused .. " " .. sold)
local customers = sorted_keys(warehouse.spent)
for i = 1, 5 do
  local customer = customers[i]
  print(customer .. " " .. warehouse.spent[customer] .. " " .. #sorted_keys(warehouse.bought[customer]))
end
