-- Tables of floats, read in an inner loop: multiplies two matrices, each a table of rows.
local size = tonumber(arg[1])

local function square(item)
  local matrix = {}
  for i = 1, size do
    local row = {}
    for j = 1, size do row[j] = item(i, j) end
    matrix[i] = row
  end
  return matrix
end

local function filled(step)
  return square(function(i, j) return ((i - 1) * step + j - 1) % 17 / 4.0 end)
end

local function dot(a, b)
  local sum = 0.0
  for k = 1, #a do sum = sum + a[k] * b[k] end
  return sum
end

local a, b = filled(3), filled(5)
local columns = square(function(j, k) return b[k][j] end)
local product = square(function(i, j) return dot(a[i], columns[j]) end)
local sum = 0.0
for i = 1, size do
  for k = 1, size do sum = sum + product[i][k] * a[k][i] end
end
print(math.floor(sum))
