-- A tokenizer: writes a script, reads it character by character into tokens, and writes those back without the blanks.
local Lexer = { kind = "nothing", word = "", output = {}, tokens = 0, total = 0 }

function Lexer:finish()
  if self.kind == "nothing" then return end
  if self.kind == "numeral" then self.total = self.total + tonumber(self.word) end
  self.tokens = self.tokens + 1
  self.output[self.tokens] = self.kind == "name" and self.word:upper() or self.word
  self.word, self.kind = "", "nothing"
end

function Lexer:extend(kind, c)
  if kind ~= self.kind or kind == "sign" then self:finish() end
  self.kind, self.word = kind, self.word .. c
end

function Lexer:read(c)
  if self.kind == "quoted" then
    if c == '"' then self:finish() else self.word = self.word .. c end
  elseif c == '"' then
    self:extend("quoted", "")
  elseif c == " " or c == "\n" then
    self:finish()
  elseif c >= "0" and c <= "9" then
    self:extend(self.kind == "name" and "name" or "numeral", c)
  else
    self:extend((c >= "a" and c <= "z" or c == "_") and "name" or "sign", c)
  end
end

local lines, seed = {}, 42
for i = 1, tonumber(arg[1]) do
  lines[i] = ('let total_%d = (price + %d) * rate("café no. %d");\n')
    :format(seed % 97, seed // 7 % 1000, seed // 11 % 50)
  seed = seed * 48271 % 2147483647
end
for c in table.concat(lines):gmatch(utf8.charpattern) do Lexer:read(c) end
local output = table.concat(Lexer.output, "|") .. "|"
print(("%d %d %d %s"):format(Lexer.tokens, Lexer.total, utf8.len(output), output:sub(1, 30)))
