-- Finds the calls of sim:expect that lie ahead of a waiting script or task: in the rest of each function
-- that it is in, and in the scenario's functions that those name. No code is run to find them.
local files = require "ptcsim.files"
local outline = require "ptcsim.outline"

---@class ptcsim.insides What a table or one of the scenario's functions holds
---@field values table Its members or variables that are tables or functions
---@field index? table A table's `__index`
---@field file? string A function's
---@field first? integer The line on which the function starts
---@field last? integer The line on which it ends
---@field line? integer The line on which a call of it is waiting
---@field callee? string The name of what it has called there

local outlines = {} -- by file
local owed = {} -- by file, the set of the "(" of each call that lay ahead

local function outline_of(file)
  outlines[file] = outlines[file] or outline(files.read(file))
  return outlines[file]
end

local function is_joint(word)
  return word == "." or word == ":"
end

local function is_expect(code, k)
  return code.text[k] == "(" and code.text[k - 1] == "expect" and is_joint(code.text[k - 2])
end

-- The "function" that begins it. One line may hold several that Lua does not tell apart.
local function definitions(code, func)
  local found = {}
  for k, line in ipairs(code.line) do
    if line == func.first and code.text[k] == "function" and code.line[code.close[k]] == func.last then
      found[#found + 1] = k
    end
  end
  return found
end

-- The last token of each call in which the frame may be waiting, or else the first token of its line.
local function positions(code, head, frame)
  local named, unnamed, first = {}, {}, nil
  local k = head + 1
  while k <= code.close[head] do
    if code.line[k] == frame.line then
      first = first or k
      if code.text[k] == "(" or code.text[k] == "{" then
        table.insert(code.text[k - 1] == frame.callee and named or unnamed, code.close[k])
      end
    end
    k = code.text[k] == "function" and code.close[k] + 1 or k + 1
  end
  return named[1] and named or unnamed[1] and unnamed or { first }
end

local function leaves_loop(code, block)
  for k = block, code.close[block] do
    if code.text[k] == "break" or code.text[k] == "return" or code.text[k] == "goto" then
      return true
    end
  end
  return false
end

-- In the rest, a `place` is a function that is being read: its `file`, `code`, `values` and `self`. It is
-- `polling` inside a `while` or `repeat` loop that is still going round, where an `if` may watch for
-- something that never happens.

---@param inspect fun(value: table|function): ptcsim.insides?
local function new_reader(inspect)
  local known, seen = {}, { [true] = {}, [false] = {} } -- the second by `polling`
  local read_value

  local function insides(value)
    known[value] = known[value] or inspect(value)
    return known[value]
  end

  local function member(owner, name)
    local tried = {}
    while type(owner) == "table" and not tried[owner] do
      local own = insides(owner)
      if own.values[name] then
        return own.values[name]
      end
      tried[owner], owner = true, own.index
    end
  end

  -- Follows the name at `k` through any fields, as in `robot.arm:check`.
  local function read_name(place, k)
    local text = place.code.text
    local value = text[k] == "self" and place.self or place.values[text[k]]
      or member(place.values._ENV, text[k])
    local owner
    while value and is_joint(text[k + 1]) do
      owner, value, k = value, member(value, text[k + 2]), k + 2
    end
    if value and text[k + 1] ~= "=" then
      read_value(value, place.polling, text[k - 1] == ":" and owner or nil)
    end
  end

  -- Returns the next token to read.
  local function read_token(place, k)
    local code = place.code
    if place.polling and code.text[k] == "if" and not leaves_loop(code, k) then
      return code.close[k]
    elseif is_expect(code, k) and not (place.polling and code.text[k + 1] == "false") then
      owed[place.file] = owed[place.file] or {}
      owed[place.file][k] = true
    elseif not is_joint(code.text[k - 1]) then
      read_name(place, k)
    end
    return k + 1
  end

  local function read_span(place, k, last)
    while k <= last do
      k = read_token(place, k)
    end
  end

  function read_value(value, polling, self)
    local own = not seen[polling][value] and insides(value)
    seen[polling][value] = true
    if own and own.file then
      local code = outline_of(own.file)
      local place = { file = own.file, code = code, values = own.values, self = self, polling = polling }
      for _, head in ipairs(definitions(code, own)) do
        read_span(place, head, code.close[head])
      end
    elseif own then
      for _, inner in pairs(own.values) do
        read_value(inner, polling)
      end
    end
  end

  -- What has begun before `at` and is still to happen: a call that waits for its arguments, and the
  -- rest of a `for` loop's list. Returns the end of the outermost loop that polls, or 0.
  local function read_unfinished(place, head, at)
    local code, polls_until = place.code, 0
    local block = code.parent[code.close[code.parent[at]] == at and code.parent[at] or at]
    while block > head do
      local word, from, to = code.text[block], block, block
      if word == "(" then
        from = block - 1
        while is_joint(code.text[from - 1]) do
          from = from - 2
        end
      elseif word == "for" then
        while code.text[to] ~= "do" do
          to = to + 1
        end
      elseif word == "while" or word == "repeat" then
        polls_until = code.close[block]
      end
      if word == "(" or word == "for" then
        read_span(place, from, to)
      end
      block = code.parent[block]
    end
    return polls_until
  end

  -- Reads on from `at`, past the branches that it did not take. Returns whether it is in a loop that polls.
  local function read_rest(place, head, at)
    local code, polling = place.code, place.polling
    local polls_until = read_unfinished(place, head, at)
    local k, last, undecided = at, code.close[head], nil
    while k <= last do
      local word, block = code.text[k], code.parent[k]
      place.polling = polling or k < polls_until
      if word == "then" and block <= at then
        undecided = block -- it waits in the condition
      end
      local certain = block <= at and block ~= undecided
      if certain and word == "return" then
        last = code.close[block]
      end
      k = certain and (word == "else" or word == "elseif") and code.close[block] or read_token(place, k)
    end
    return polls_until > 0
  end

  return function(stack)
    local polling = false
    for level = #stack, 1, -1 do
      local frame = stack[level]
      local code, polls = outline_of(frame.file), false
      for _, head in ipairs(definitions(code, frame)) do
        for _, at in ipairs(positions(code, head, frame)) do
          local place = { file = frame.file, code = code, values = frame.values, polling = polling }
          polls = read_rest(place, head, at) or polls
        end
      end
      polling = polling or polls
    end
  end
end

-- The call's description, if that is a literal, and whether it is free of escapes.
local function literal_of(code, k)
  local last = code.close[k] - 1
  local word = code.text[last - 1] == "," and code.text[last] or ""
  local text = word:match("^[\"'](.*).$") or word:match("^%[%[(.*)..$")
  return text and (text:gsub("\\(%p)", "%1")), text and not word:find("[\\\n]")
end

-- Lua gives a call the line of its start or of its "(", by version. Calls on one line differ by their text.
local function was_reached(file, k, reached)
  local code = outlines[file]
  local stated = reached[file .. ":" .. code.line[k]] or reached[file .. ":" .. code.line[k - 3]]
  local text, is_exact = literal_of(code, k)
  return stated and (not is_exact or stated[text])
end

--- Describes each expectation that is not reached, and lies ahead of these stacks or of any earlier ones.
---@param stacks ptcsim.insides[][] each from its innermost call
---@param inspect fun(value: table|function): ptcsim.insides?
---@param reached table<string, table<string, true>> by "FILE:LINE", the descriptions stated there
---@return string[]
return function(stacks, inspect, reached)
  local read_stack, missed = new_reader(inspect), {}
  for _, stack in ipairs(stacks) do
    read_stack(stack)
  end
  for file, calls in pairs(owed) do
    for k in pairs(calls) do
      if not was_reached(file, k, reached) then
        local text = literal_of(outlines[file], k)
        missed[#missed + 1] = ("the expectation at %s:%d is never reached%s"):format(
          file, outlines[file].line[k], text and ": " .. text or "")
      end
    end
  end
  return missed
end
