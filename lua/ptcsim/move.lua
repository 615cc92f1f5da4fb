-- Moves that run until they are done, so that a slower robot takes longer over them. Each stops its
-- motors and returns true, or false if `options.timeout` came first. They steer by true signals, as
-- a robot with perfect sensors would.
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
---@field least? number the smallest command, which must keep it moving (0.3)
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
local LOOK_AHEAD = 0.12 -- s: it brakes when it would be there within this
local SETTLING = 0.15 -- s: at rest is slower than one tolerance in this
local URGING = 1 -- command added in each second for which it is stalled
local MISS = 4 -- tolerances from a point, beyond which it goes round again

---@param sim ptcsim.sim
---@param part { load: string }
---@param name string
---@return number
local function read(sim, part, name)
  return sim:get("loads." .. part.load .. "." .. name)
end

--- The size of the command at a distance from the goal.
---@param options ptcsim.move_options
---@param left number
---@return number
local function pace(options, left)
  local share = left < options.slow_within and left / options.slow_within or 1
  return math.min(options.least + (options.effort - options.least) * share, options.effort)
end

--- Commands towards a goal, and brakes there. It does not come back from an overshoot.
---@param sim ptcsim.sim
---@param options ptcsim.move_options
---@param remaining fun(): number
---@param command fun(value: number)
---@return boolean arrived
local function approach(sim, options, remaining, command)
  local direction = remaining() < 0 and -1 or 1
  local last, extra = direction * remaining(), 0
  local arrived = routine.wait_until(sim, function()
    local left = direction * remaining()
    local speed = (last - left) / routine.PERIOD
    local ahead, resting = left - LOOK_AHEAD * speed, speed < options.tolerance / SETTLING
    last = left
    if ahead > options.tolerance / 2 then
      extra = resting and extra + URGING * routine.PERIOD or extra
      command(direction * math.min(pace(options, ahead) + extra, options.effort))
    else
      command(-direction * pace(options, math.max(-ahead, 0)))
    end
    return left <= options.tolerance and resting
  end, options.timeout or nil)
  command(0)
  return arrived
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
  local goal, heading = read(sim, base, "position") + metres, read(sim, base, "heading")
  return approach(sim, options, function() return goal - read(sim, base, "position") end, function(value)
    driver.arcade(sim, base, value, math.abs(value) * STEERING * (heading - read(sim, base, "heading")))
  end)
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
  return approach(sim, options, function() return heading - read(sim, base, "heading") end,
    function(value) driver.arcade(sim, base, 0, value) end)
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
  local function remaining()
    local distance, angle = bearing()
    return distance * math.cos(angle)
  end
  local function drive(value)
    local distance, angle = bearing()
    local steers = value > 0 and distance > MISS * options.tolerance
    driver.arcade(sim, base, value, steers and value * STEERING * angle or 0)
  end

  local near = options.tolerance
  while bearing() > near do
    local heading = read(sim, base, "heading") + select(2, bearing())
    local turning = { effort = options.effort, least = options.least, timeout = time_left() }
    if not move.heading(sim, base, heading, turning) then
      return false
    end
    options.timeout, near = time_left(), MISS * options.tolerance
    if not approach(sim, options, remaining, drive) then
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
  local function remaining()
    return position - read(sim, mechanism, "position")
  end
  local arrived = approach(sim, options, remaining, function(value)
    routine.command(sim, mechanism.motors, value)
  end)
  routine.command(sim, mechanism.motors, options.hold)
  return arrived
end

return move
