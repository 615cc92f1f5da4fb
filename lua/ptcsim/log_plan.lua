-- Turns a scenario's `log` into lists of numbers for the simulator. Scenarios do not use it.
local host = require "ptcsim.host"
local log = require "ptcsim.log"

local NAN = 0 / 0
local EXCLUDED, FITTED, HELD_BACK = 0, 1, 2 -- as log_use in sim/model/robot_log.h
local OVERSHOOT = 1.02 -- by which a logged command may pass full scale
local INPUT = { "scale", "offset", "delay" }
local MEASURED = { "scale", "offset", "delay", "averaging", "floor", "noise" }

--- Each row's value in SI units, or NaN. Unless `holds`, an empty cell is a gap.
---@param source ptcsim.log_file
---@param place string
---@param options table
---@param holds boolean
---@return number[]
local function read_column(source, place, options, holds)
  local computed = type(options.column) == "function"
  if not computed and type(options.column) ~= "string" then
    log.refuse("%s needs a `column`: a name, or a function of the row", place)
  end
  local column = not computed and log.find(source, options.column)
  local values, scale, offset, any = {}, options.scale or 1, options.offset or 0, false
  for row = 1, #source.times do
    local value = NAN
    if computed then
      value = options.column(log.row(source, row, true), source.times[row]) or NAN
    elseif holds or source.columns[column][row] then
      value = log.cell(source, column, row)
    end
    if type(value) ~= "number" or math.abs(value * scale + offset) == math.huge then
      log.refuse("%s: line %d: %s must be a finite number", source.file, source.lines[row], place)
    end
    values[row], any = value * scale + offset, any or value == value
  end
  if not any then
    log.refuse("%s: %s has no value in any row", source.file, place)
  end
  return values
end

--- What a column that was logged `delay` seconds late held at each row's time.
---@param times number[]
---@param values number[]
---@param delay number
---@return number[]
local function undelayed(times, values, delay)
  local shifted, later = {}, 1
  for row, time in ipairs(times) do
    while times[later + 1] and times[later + 1] <= time + delay + 1e-9 do
      later = later + 1
    end
    shifted[row] = values[later]
  end
  return shifted
end

---@param source ptcsim.log_file
---@param place string
---@param values number[]
local function limit_commands(source, place, values)
  for row, value in ipairs(values) do
    if math.abs(value) > OVERSHOOT then
      log.refuse("%s: line %d: %s is %g, and a command runs from -1 to 1; give it a scale, such as 1 / 127",
        source.file, source.lines[row], place, value)
    end
    values[row] = math.abs(value) > 1 and value / math.abs(value) or value
  end
end

--- The columns of one of the log's tables, in order of name.
---@param source ptcsim.log_file
---@param kind string
---@param given table?
---@return table[]
local function read_columns(source, kind, given)
  local list = {}
  for name, description in pairs(given or {}) do
    local place = ('log.%s["%s"]'):format(kind, tostring(name))
    if type(name) ~= "string" then
      log.refuse('log.%s must name each entry, as in ["NAME"] = "column"', kind)
    end
    local measured = kind == "measured"
    local options = log.column_options(place, description, measured and MEASURED or INPUT)
    if (options.averaging or 0) < 0 or (options.noise or 0) < 0 then
      log.refuse("%s: `averaging` and `noise` cannot be negative", place)
    end
    local values = read_column(source, place, options, not measured)
    if kind == "commands" then
      limit_commands(source, place, values)
    end
    table.insert(list, {
      name = name,
      values = not measured and options.delay and undelayed(source.times, values, options.delay) or values,
      delay = options.delay or 0, averaging = options.averaging or 0, floor = options.floor or -math.huge,
      noise = options.noise or 0,
    })
  end
  return list
end

--- Gives `use` to the rows within any of the stretches.
---@param source ptcsim.log_file
---@param name string
---@param stretches table?
---@param uses integer[]
---@param use integer
local function mark(source, name, stretches, uses, use)
  for k, stretch in pairs(stretches or {}) do
    if not (type(stretch) == "table" and type(stretch[1]) == "number" and type(stretch[2]) == "number"
      and stretch[1] < stretch[2]) then
      log.refuse("log.%s must be a list of { from, to } in seconds, as in { { 45, math.huge } }", name)
    end
    local marked = false
    for row, time in ipairs(source.times) do
      if time >= stretch[1] and time < stretch[2] then
        uses[row], marked = use, true
      end
    end
    if not marked then
      host.warn(("log.%s[%s] holds no row of %s, whose times run from 0 to %.6g s")
        :format(name, tostring(k), source.file, source.times[#source.times]))
    end
  end
end

--- A stretch starts at the first row, after each excluded one, and when the last is `length` old.
---@param times number[]
---@param uses integer[]
---@param length number
---@return integer[] starts 1 or 0 for each row
local function find_starts(times, uses, length)
  local starts, since = {}, -math.huge
  for row, time in ipairs(times) do
    local due = row == 1 or time - since >= length or uses[row - 1] == EXCLUDED
    starts[row] = length > 0 and due and uses[row] ~= EXCLUDED and 1 or 0
    since = starts[row] == 1 and time or since
  end
  return starts
end

---@param spec table the scenario's `log`, after --set
---@param duration number? of the run, if the scenario gives it
---@return table
return function(spec, duration)
  local source = log.open(spec.file, "log.time", spec.time)
  if duration then
    log.warn_if_cut(source, duration)
  elseif source.times[#source.times] == 0 then
    log.refuse("%s spans no time, so the scenario needs a `duration`", spec.file)
  end
  local plan = { times = source.times, lines = source.lines, uses = {} }
  for row = 1, #source.times do
    plan.uses[row] = FITTED
  end
  mark(source, "held_back", spec.held_back, plan.uses, HELD_BACK)
  mark(source, "excluded", spec.excluded, plan.uses, EXCLUDED)
  plan.starts = find_starts(source.times, plan.uses, spec.stretch)
  for _, kind in ipairs { "measured", "commands", "inputs" } do -- the last two fill empty cells in
    plan[kind] = read_columns(source, kind, spec[kind])
  end
  return plan
end
