-- A bank whose steps may be refused. Each is checked first, and then made in place.
local KINDS = { "card", "wire", "cheque", "standing order" }

local function transfer(bank, from, to, amount, kind)
  local payer, payee = bank.accounts[from], bank.accounts[to]
  if not payer or not payee then return nil, "no such account" end
  if from == to then return nil, "same account" end
  if payer.balance < amount + 1 then return nil, "not enough money" end
  payer.balance, payee.balance = payer.balance - amount - 1, payee.balance + amount
  payer.payees[to % 16] = true
  bank.fees[kind] = (bank.fees[kind] or 0) + 1
  return true
end

local bank, seed, refused, money, payees = { accounts = {}, fees = {} }, 42, 0, 0, 0
for number = 0, 4999 do bank.accounts[number] = { balance = 2000, payees = {} } end
for _ = 1, tonumber(arg[1]) do
  seed = seed * 48271 % 2147483647
  if not transfer(bank, seed % 5010, seed // 5010 % 5000, seed // 7 % 500, KINDS[seed // 11 % 4 + 1]) then
    refused = refused + 1
  end
end
for _, account in pairs(bank.accounts) do
  money = money + account.balance
  for _ in pairs(account.payees) do payees = payees + 1 end
end
print(refused .. " " .. money .. " " .. payees .. " " .. bank.fees.wire)
