-- Moves that run until they are done, so that a slower robot takes longer over them. Each stops its
-- motors and returns true once it is at rest within its tolerance, or false if `options.timeout` came
-- first. They steer by true signals, as a robot with perfect sensors would.
local approach = require "ptcsim.approach"
local arguments = require "ptcsim.arguments"
local driver = require "ptcsim.driver"
local routine = require "ptcsim.routine"

local move = {}

---@class ptcsim.base: ptcsim.wheels
---@field load string the name of the drive among the loads

---@class ptcsim.mechanism
---@field load string the name of the arm, lift or shaft among the loads
---@field motors ptcsim.motors

---@class ptcsim.move_options
---@field effort? number the largest command (1)
---@field least? number the smallest command with which it drives or brakes (0.3)
---@field slow_within? number m or rad from the goal, over which the command falls to `least`
---@field tolerance? number m or rad from the goal that count as there
---@field timeout? number s after which to give up
---@field hold? number for `move.position`: the command that it is left with (0)

---@param slow_within number
---@param tolerance number
---@return table<string, number|false>
local function defaults(slow_within, tolerance)
  return { effort = 1, least = 0.3, slow_within = slow_within, tolerance = tolerance, timeout = false }
end

local TRAVEL, TURN, JOINT = defaults(0.3, 0.03), defaults(0.8, 0.05), defaults(0.1, 0.02)
JOINT.hold = 0

local STEERING = 1.5 -- of the turn stick, for each radian off course
local STEERS_UNTIL = 2 -- tolerances from a point; any nearer, its bearing swings too quickly

---@param sim ptcsim.sim
---@param part { load: string }
---@param name string
---@return number
local function read(sim, part, name)
  return sim:get("loads." .. part.load .. "." .. name)
end

--- To a thousandth, so that a message says 0 and not 1.4e-10.
---@param value number
---@return number
local function rounded(value)
  return math.floor(value * 1000 + 0.5) / 1000
end

--- The move's name, after the file and line of the script that called it.
---@param name string
---@return string
local function called(name)
  local SCRIPT = 4 -- levels up: past pcall, this function and the move
  return select(2, pcall(error, name, SCRIPT))
end

--- A course to one value of one of a load's signals.
---@param sim ptcsim.sim
---@param part { load: string }
---@param signal string
---@param goal number
---@param course { name: string, command: fun(value: number) }
---@return ptcsim.course
local function towards(sim, part, signal, goal, course)
  course.coordinate = part.load .. "." .. signal
  local path = "loads." .. course.coordinate
  function course.remaining()
    return goal - sim:get(path)
  end
  function course.describe()
    return ("%s = %.3g"):format(path, rounded(goal)), ("%.2g"):format(rounded(sim:get(path)))
  end
  return course
end

---@param sim ptcsim.sim
---@param base ptcsim.base
---@param heading number
---@param name string
---@return ptcsim.course
local function turn(sim, base, heading, name)
  return towards(sim, base, "heading", heading,
    { name = name, command = function(value) driver.arcade(sim, base, 0, value) end })
end

--- Drives straight, holding the heading that it starts with.
---@param sim ptcsim.sim
---@param base ptcsim.base
---@param metres number negative to reverse
---@param options? ptcsim.move_options
---@return boolean arrived
function move.distance(sim, base, metres, options)
  arguments.part("move.distance", base, "left", "right")
  arguments.number("move.distance", metres)
  options = arguments.options("move.distance", options, TRAVEL)
  local facing = "loads." .. base.load .. ".heading"
  local goal, heading = read(sim, base, "position") + metres, sim:get(facing)
  local function command(value)
    driver.arcade(sim, base, value, math.abs(value) * STEERING * (heading - sim:get(facing)))
  end
  local course = towards(sim, base, "position", goal, { name = called("move.distance"), command = command })
  return approach.run(sim, course, options)
end

--- Turns on the spot. The heading counts whole turns, so 2π from 0 is once round to the left.
---@param sim ptcsim.sim
---@param base ptcsim.base
---@param heading number rad
---@param options? ptcsim.move_options
---@return boolean arrived
function move.heading(sim, base, heading, options)
  arguments.part("move.heading", base, "left", "right")
  arguments.number("move.heading", heading)
  options = arguments.options("move.heading", options, TURN)
  return approach.run(sim, turn(sim, base, heading, called("move.heading")), options)
end

--- Faces a point on the field by the shorter way round, and drives forward to it.
---@param sim ptcsim.sim
---@param base ptcsim.base
---@param x number m
---@param y number m
---@param options? ptcsim.move_options
---@return boolean arrived
function move.point(sim, base, x, y, options)
  arguments.part("move.point", base, "left", "right")
  arguments.number("move.point", x)
  arguments.number("move.point", y)
  options = arguments.options("move.point", options, TRAVEL)
  local deadline = sim:time() + (options.timeout or math.huge)
  local function time_left()
    return math.max(deadline - sim:time(), 0)
  end
  local function bearing() -- the distance, and the angle from the heading
    local dx, dy = x - read(sim, base, "x"), y - read(sim, base, "y")
    return math.sqrt(dx * dx + dy * dy),
      (math.atan(dy, dx) - read(sim, base, "heading") + math.pi) % (2 * math.pi) - math.pi
  end
  local course = { name = called("move.point"), coordinate = base.load .. ".position" }
  function course.remaining()
    local distance, angle = bearing()
    return distance * math.cos(angle)
  end
  function course.command(value)
    local distance, angle = bearing()
    local steers = value > 0 and distance > STEERS_UNTIL * options.tolerance
    driver.arcade(sim, base, value, steers and value * STEERING * angle or 0)
  end
  function course.describe()
    return ("(%.3g, %.3g)"):format(x, y), ("(%.2g, %.2g)"):format(read(sim, base, "x"), read(sim, base, "y"))
  end

  local turning = arguments.options("move.point", { effort = options.effort, least = options.least }, TURN)
  local driving = arguments.options("move.point", { effort = options.effort, least = options.least,
    slow_within = options.slow_within, tolerance = options.tolerance * 0.7 }, TRAVEL) -- the rest is sideways
  while bearing() > options.tolerance do
    turning.timeout = time_left()
    local heading = read(sim, base, "heading") + select(2, bearing())
    if not approach.run(sim, turn(sim, base, heading, course.name), turning) then
      return false
    end
    driving.timeout = time_left()
    if not approach.run(sim, course, driving) then
      return false
    end
  end
  return true
end

--- Moves an arm, a lift or a shaft, which a positive command must move in the positive direction.
---@param sim ptcsim.sim
---@param mechanism ptcsim.mechanism
---@param position number rad or m
---@param options? ptcsim.move_options
---@return boolean arrived
function move.position(sim, mechanism, position, options)
  arguments.part("move.position", mechanism, "motors")
  arguments.number("move.position", position)
  options = arguments.options("move.position", options, JOINT)
  local function command(value)
    routine.command(sim, mechanism.motors, value)
  end
  local course = towards(sim, mechanism, "position", position,
    { name = called("move.position"), command = command })
  local arrived = approach.run(sim, course, options)
  routine.command(sim, mechanism.motors, options.hold)
  return arrived
end

return move
