-- Stand-ins for a person at the joystick.
local arguments = require "ptcsim.arguments"
local routine = require "ptcsim.routine"

local driver = {}

---@alias ptcsim.wheels { left: ptcsim.motors, right: ptcsim.motors }

local function clamp(value)
  return math.max(-1, math.min(value, 1))
end

--- Mixes two sticks into a drivetrain's two sides. A positive `turn` is to the left.
---@param sim ptcsim.sim
---@param wheels ptcsim.wheels
---@param forward number -1 to 1
---@param turn number -1 to 1
function driver.arcade(sim, wheels, forward, turn)
  routine.command(sim, wheels.left, clamp(forward - turn))
  routine.command(sim, wheels.right, clamp(forward + turn))
end

-- Numbers from 0 to 1 by Knuth's 64-bit linear congruential generator. It is apart from math.random,
-- so that a seeded driver drives the same way in every run of a sweep.
local function generator(seed)
  local state = seed
  local function draw()
    state = state * 6364136223846793005 + 1442695040888963407
    return (state >> 11) / (1 << 53)
  end
  draw() -- the first numbers of neighbouring seeds are related
  return draw
end

-- The sticks for one move at full effort: a quarter are turns on the spot, a quarter curves.
local function random_move(draw)
  local kind, sign, steer = draw(), draw() < 0.5 and 1 or -1, draw() - 0.5
  if kind < 0.25 then
    return 0, sign
  elseif kind < 0.5 then
    return sign * (1 - math.abs(steer)), steer
  end
  return sign, 0
end

---@class ptcsim.driving_style
---@field seed? integer fixes the driving; without one it follows the run's seed
---@field effort? number the largest command (1)
---@field move_time? number mean seconds of one move (1)
---@field rest? number the fraction of moves that are pauses (0.2)

--- Drives at random until the run or the phase ends: sprints, curves, turns on the spot and pauses.
---@param sim ptcsim.sim
---@param wheels ptcsim.wheels
---@param style? ptcsim.driving_style
function driver.random(sim, wheels, style)
  style = arguments.options("driver.random", style, { seed = false, effort = 1, move_time = 1, rest = 0.2 })
  if style.seed and not math.tointeger(style.seed) then
    error("driver.random: seed must be a whole number", 2)
  end
  local draw = style.seed and generator(math.tointeger(style.seed)) or math.random
  while true do
    local effort = draw() < style.rest and 0 or style.effort
    local forward, turn = random_move(draw)
    driver.arcade(sim, wheels, effort * forward, effort * turn)
    local periods = math.ceil((0.5 + draw()) * style.move_time / routine.PERIOD)
    sim:wait(math.max(periods, 1) * routine.PERIOD)
  end
end

local SECONDS = {
  [""] = 1, s = 1, sec = 1, seconds = 1, ms = 1e-3, msec = 1e-3, millis = 1e-3, milliseconds = 1e-3,
  us = 1e-6,
}

local function is_time_heading(name)
  name = name:lower()
  return name == "t" or name:find("^t[_/ ]") or name:find("time") or name ~= "" and SECONDS[name]
end

-- A log's rows, where each came from, and the column and the unit of its times.
local function read_log(file)
  local rows, names, units, lines = require("ptcsim.files").csv(file)
  local log = { file = file, rows = rows, names = names, lines = lines, columns = {} }
  for column, name in ipairs(names) do
    log.columns[name:lower()] = log.columns[name:lower()] or column
    if not log.clock and is_time_heading(name) then
      log.clock, log.scale = column, SECONDS[units[column]]
    end
  end
  if not log.scale then
    error(file .. ': a joystick log needs a header with a column "time", in s or ms', 3)
  end
  return log
end

local function cell(log, row, column, level)
  local value = log.rows[row][column]
  if value ~= value then
    error(("%s: line %d: %s is not a number"):format(log.file, log.lines[row], log.names[column]), level)
  end
  return value
end

-- The rows' indices in order of time; rows of one instant keep the file's order.
local function time_order(log)
  local order, times, sorted = {}, {}, true
  for row = 1, #log.rows do
    order[row], times[row] = row, cell(log, row, log.clock, 4) * log.scale
    sorted = sorted and times[row] >= (times[row - 1] or -math.huge)
  end
  if not sorted then
    table.sort(order, function(a, b) return times[a] < times[b] or times[a] == times[b] and a < b end)
  end
  return order, times
end

--- Plays a joystick log: a CSV file beside the scenario, with a `time` column in s or ms. The earliest
--- row plays at once. `apply` gets each row at its time, and reads its columns by name.
---@param sim ptcsim.sim
---@param file string
---@param apply fun(row: table<string, number>)
function driver.replay(sim, file, apply)
  arguments.task("driver.replay", apply)
  local log = read_log(file)
  local order, times = time_order(log)
  local start = sim:time() - times[order[1]]
  for _, row in ipairs(order) do
    sim:wait(math.max(start + times[row] - sim:time(), 0))
    apply(setmetatable({}, {
      __index = function(_, name)
        local column = log.columns[tostring(name):lower()]
        if not column then
          local hint = require("ptcsim.suggest")(tostring(name), log.names)
          error(('%s has no column "%s"%s'):format(file, tostring(name), hint), 2)
        end
        return (cell(log, row, column, 3))
      end,
    }))
  end
end

return driver
