-- Stand-ins for a person at the joystick.
local arguments = require "ptcsim.arguments"
local routine = require "ptcsim.routine"

local driver = {}

---@alias ptcsim.wheels { left: ptcsim.motors, right: ptcsim.motors }

local function clamp(value)
  return value < -1 and -1 or value > 1 and 1 or value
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

--- Plays a joystick log: a CSV file beside the scenario, with a column of times. The earliest row plays
--- at once. `apply` gets each row at its time, and reads its columns by name.
---@param sim ptcsim.sim
---@param file string
---@param apply fun(row: table<string, number>)
---@param options? { time: string|{ column?: string, scale?: number } } where the heading is not clear
function driver.replay(sim, file, apply, options)
  arguments.task("driver.replay", apply)
  local log = require "ptcsim.log"
  if options ~= nil and (type(options) ~= "table" or options.time == nil and next(options)) then
    error('driver.replay takes options such as { time = { column = "stamp", scale = 1e-3 } }', 2)
  end
  local source = log.open(file, "driver.replay: time", options and options.time)
  local start = sim:time()
  log.warn_if_cut(source, require("ptcsim.host").duration() - start)
  for row, time in ipairs(source.times) do
    sim:wait(math.max(start + time - sim:time(), 0))
    apply((log.row(source, row, false)))
  end
end

return driver
