-- Reads a robot's log, for driver.replay and for a scenario's `log`. Scenarios use those.
local host = require "ptcsim.host"
local suggest = require "ptcsim.suggest"

local NAN = 0 / 0

local log = {}

---@class ptcsim.log_file
---@field file string
---@field times number[] s from the first row
---@field lines integer[]
---@field names string[]
---@field columns (number|false|string)[][] false is an empty cell, and a string what is wrong with one
---@field index table<string, integer> by name, as written and in lower case

--- Raises an error with no place in the library before it.
---@param format string
---@param ... any
function log.refuse(format, ...)
  error(format:format(...), 0)
end

--- A description of a column, as a table. A string or a function stands for its `column`.
---@param place string names it in a message
---@param given any
---@param keys string[] what it may hold besides `column`; each is a number
---@return table
function log.column_options(place, given, keys)
  if type(given) == "string" or type(given) == "function" then
    return { column = given }
  elseif type(given) ~= "table" then
    log.refuse('%s must be a column\'s name, or a table such as { column = "volts" }', place)
  end
  local known = { column = true }
  for _, key in ipairs(keys) do
    known[key] = true
  end
  for key, value in pairs(given) do
    if not known[key] then
      log.refuse('%s has no field "%s"%s', place, tostring(key),
        suggest(tostring(key), { "column", table.unpack(keys) }))
    elseif key ~= "column" and not (type(value) == "number" and math.abs(value) < math.huge) then
      log.refuse("%s.%s must be a finite number", place, key)
    end
  end
  return given
end

---@param file string
---@param place string names `time` in a message
---@param time any what the scenario says of the time's column, if anything
---@return ptcsim.log_file
function log.open(file, place, time)
  time = log.column_options(place, time or {}, { "scale" })
  if time.column ~= nil and type(time.column) ~= "string" or time.scale and time.scale <= 0 then
    log.refuse("%s takes a column's name and a positive scale", place)
  end
  local times, lines, names, columns = host.log(file, time.column, time.scale)
  local index = {}
  for column = #names, 1, -1 do
    index[names[column]:lower()] = column
  end
  for column = #names, 1, -1 do
    index[names[column]] = column
  end
  return { file = file, times = times, lines = lines, names = names, columns = columns, index = index }
end

--- The index of a column, whose name may be in any letter case and keep its unit in brackets.
---@param source ptcsim.log_file
---@param name any
---@return integer
function log.find(source, name)
  name = tostring(name)
  return source.index[name] or source.index[name:gsub("%s*[%(%[].*", ""):lower()]
    or log.refuse('%s has no column "%s"%s', source.file, name, suggest(name, source.names))
end

--- One cell. An empty one repeats the last that is not, and is NaN if there is none.
---@param source ptcsim.log_file
---@param column integer
---@param row integer
---@return number
function log.cell(source, column, row)
  local cells, last = source.columns[column], row
  while cells[last] == false do
    last = last - 1
  end
  local value = cells[last] or NAN
  if type(value) == "string" then
    log.refuse("%s: line %d: %s %s", source.file, source.lines[last], source.names[column], value)
  end
  for filled = last + 1, row do
    cells[filled] = value
  end
  return value
end

--- A table that reads one row's cells by their columns' names.
---@param source ptcsim.log_file
---@param row integer
---@param gaps_allowed boolean a cell that holds no value is NaN, and not an error
---@return table<string, number>
function log.row(source, row, gaps_allowed)
  return setmetatable({}, {
    __index = function(_, name)
      local column = log.find(source, name)
      local value = log.cell(source, column, row)
      if value ~= value and not gaps_allowed then
        log.refuse("%s: line %d: %s is not a number", source.file, source.lines[row], source.names[column])
      end
      return value
    end,
  })
end

--- Warns if a run that ends `played` seconds into the log leaves some of it out.
---@param source ptcsim.log_file
---@param played number
function log.warn_if_cut(source, played)
  local length = source.times[#source.times]
  if length > played + 1e-6 then
    host.warn(("%s is %.6g s long, and the run ends with %.6g s of it left to play; lengthen `duration`")
      :format(source.file, length, length - played))
  end
end

return log
