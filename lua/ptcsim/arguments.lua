-- Checks of the helpers' arguments. Each error points at the line that called the helper.
local arguments = {}

local CALLER = 3 -- stack level: this module, the helper, then its caller

--- Refuses what is not a time from zero up.
---@param helper string
---@param seconds any
function arguments.seconds(helper, seconds)
  if not (type(seconds) == "number" and seconds >= 0) then
    error(("%s needs a time in seconds, from 0 up, not %s"):format(helper, tostring(seconds)), CALLER)
  end
end

--- Refuses what is not a function.
---@param helper string
---@param task any
function arguments.task(helper, task)
  if type(task) ~= "function" then
    error(("%s needs a function, not %s"):format(helper, type(task)), CALLER)
  end
end

--- Refuses what is not a finite number.
---@param helper string
---@param value any
function arguments.number(helper, value)
  if not (type(value) == "number" and math.abs(value) < math.huge) then
    error(("%s needs a number for its goal, not %s"):format(helper, tostring(value)), CALLER)
  end
end

--- Refuses what is not a table with a `load` and the other fields named.
---@param helper string
---@param part any
---@param ... string
function arguments.part(helper, part, ...)
  for _, name in ipairs { "load", ... } do
    if type(part) ~= "table" or part[name] == nil then
      error(("%s needs a table with the fields load, %s"):format(helper, table.concat({ ... }, ", ")), CALLER)
    end
  end
end

--- `given` with each missing option filled in. Every option is a number; a default of false is none.
---@param helper string
---@param given table?
---@param defaults table<string, number|false>
---@return table
function arguments.options(helper, given, defaults)
  if given ~= nil and type(given) ~= "table" then
    error(("%s needs a table of options, not %s"):format(helper, type(given)), CALLER)
  end
  local options, names = {}, {}
  for name, default in pairs(defaults) do
    options[name] = default
    table.insert(names, name)
  end
  for name, value in pairs(given or {}) do
    if defaults[name] == nil then
      local hint = require("ptcsim.suggest")(tostring(name), names)
      error(('%s has no option "%s"%s'):format(helper, tostring(name), hint), CALLER)
    elseif type(value) ~= "number" or value ~= value then
      error(("%s: %s must be a number"):format(helper, name), CALLER)
    end
    options[name] = value
  end
  return options
end

return arguments
