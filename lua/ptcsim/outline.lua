-- The tokens of a Lua file that has compiled, and how its blocks and brackets nest.

---@class ptcsim.outline Each list is by token
---@field text string[]
---@field line integer[]
---@field parent integer[] The token that opens the block or bracket around it; 0 for none
---@field close table<integer, integer> For a token that opens one, the token that closes it

local OPENS = {
  ["("] = true, ["["] = true, ["{"] = true, ["function"] = true, ["if"] = true, ["do"] = true,
  ["for"] = true, ["while"] = true, ["repeat"] = true,
}
local CLOSES = { [")"] = true, ["]"] = true, ["}"] = true, ["end"] = true, ["until"] = true }

local function end_of_long_bracket(source, at)
  local level = source:match("^%[(=*)%[", at)
  return level and select(2, source:find("]" .. level .. "]", at, true))
end

local function end_of_string(source, at)
  local stop = "[\\" .. source:sub(at, at) .. "]"
  at = source:find(stop, at + 1)
  while source:sub(at, at) == "\\" do
    at = source:find(stop, at + 2)
  end
  return at
end

-- The last byte of the token or the comment that starts at `at`.
local function end_of_token(source, at)
  if source:find("^%-%-", at) then
    return end_of_long_bracket(source, at + 2) or select(2, source:find("^[^\r\n]*", at))
  elseif source:find("^[\"']", at) then
    return end_of_string(source, at)
  end
  local after = source:match("^[%w_]+()", at) or source:match("^%.%.+()", at) or source:match("^==()", at)
  return after and after - 1 or end_of_long_bracket(source, at) or at
end

local function nest(code)
  local open, awaits_do = 0, {}
  for k, word in ipairs(code.text) do
    code.parent[k] = open
    if word == "do" and awaits_do[open] then
      awaits_do[open] = false
    elseif OPENS[word] then
      open, awaits_do[k] = k, word == "for" or word == "while"
    elseif CLOSES[word] then
      code.close[open], open = k, code.parent[open]
    end
  end
  return code
end

---@param source string
---@return ptcsim.outline
return function(source)
  source = source:gsub("^#[^\n]*", ""):gsub("\r\n?", "\n")
  local code = { text = {}, line = {}, parent = {}, close = {} }
  local line, newline = 1, source:find("\n", 1, true)
  local at = source:find("%S")
  while at do
    while newline and newline < at do
      line, newline = line + 1, source:find("\n", newline + 1, true)
    end
    local last = end_of_token(source, at)
    if not source:find("^%-%-", at) then
      local k = #code.text + 1
      code.text[k], code.line[k] = source:sub(at, last), line
    end
    at = source:find("%S", last + 1)
  end
  return nest(code)
end
