-- How a move gets to its goal, along one coordinate. For the library's own use.
--
-- It does what a driver does. It drives, and lets go in time to coast to the goal. It brakes only if
-- coasting would carry it too far. If it then stands just short or beyond, it taps the stick. It learns
-- how the load coasts and how far a tap moves it, and uses that in later moves.
local host = require "ptcsim.host"
local routine = require "ptcsim.routine"

local approach = {}

local abs, max, min = math.abs, math.max, math.min

local PERIOD = routine.PERIOD
local LAG = 0.045 -- s from reading a speed to the effect of a new command, until it knows better
local LAG_STEPS = 3 -- after which a new command surely shows in the speed
local COAST_TIME = 0.4 -- s: it need not let go while it is further from the goal than this
local SETTLING = 0.15 -- s: it is at rest when it moves less than its tolerance in this
local URGING = 2 -- command added in each second for which it does not get going, or does not slow down
local STICK_RATE = 2.5 -- command added in each second as it starts, so that there is no inrush to heat a fuse
local LONGEST_TAP = 0.08 -- s at full effort
-- It brakes to stop this many tolerances past the goal. A tap back is the same way as the brake, whereas
-- a load that stopped short would have to be driven and braked again.
local BEYOND = 0.6
local PATIENCE = 5 -- s without progress, after which it warns

---@class ptcsim.course
---@field name string the move, and the line that called it
---@field coordinate string names the load and its signal, for what is learnt about them
---@field remaining fun(): number signed, to the goal
---@field command fun(value: number)
---@field describe fun(): string, string its goal, and where it is

--- What has been seen of one coordinate in one direction.
---@class ptcsim.response
---@field slowing number the deceleration while it coasts; 0 until it has been seen
---@field braking? number the same while it brakes
---@field lag number s: how much earlier than those two say that it has to brake
---@field reach? number how far a tap moves it, over the square of the tap's command times its seconds

--- A move under way. `left` and `speed` count in its present direction.
---@class ptcsim.motion
---@field options ptcsim.move_options
---@field response ptcsim.response
---@field left number
---@field speed number
---@field gained number speed, in the last period
---@field liveliest number the greatest acceleration so far
---@field rest number the speed below which it is at rest
---@field over boolean it has arrived, or its time is up
---@field step fun(command: number): boolean gives a command for one period; false once the move is over

---@type table<string, ptcsim.response>
local responses = {}
---@type table<string, boolean>
local warned = {}

--- How far short of its goal it would stop, at a deceleration that begins after the lag.
---@param motion ptcsim.motion
---@param deceleration number
---@return number
local function shortfall(motion, deceleration)
  local lag = motion.response.lag
  local soon = max(motion.speed + motion.gained * min(lag, LAG) / PERIOD, 0)
  return motion.left - lag * (motion.speed + soon) / 2 - soon ^ 2 / (2 * max(deceleration, 1e-9))
end

--- The deceleration to expect of braking. At speed, a motor brakes about twice as hard as it starts.
---@param motion ptcsim.motion
---@return number
local function braking(motion)
  return max(motion.response.braking or 2 * motion.liveliest, motion.response.slowing)
end

--- Brakes until the commands that are still on their way will stop it.
---@param motion ptcsim.motion
local function brake(motion)
  local options, response = motion.options, motion.response
  local before = { response = response, left = motion.left, speed = motion.speed, gained = motion.gained }
  local steps, hardest, urge = 0, 0, 0
  local going
  repeat
    going, steps = motion.step(-min(options.least + urge, options.effort)), steps + 1
    hardest = max(hardest, -motion.gained / PERIOD)
    local expected = steps < LAG_STEPS and max(hardest, braking(motion)) or hardest
    local too_gentle = steps >= LAG_STEPS and motion.speed ^ 2 > 2 * hardest * motion.left
    urge = urge + (too_gentle and URGING * PERIOD or 0)
    local under_way = min(steps * PERIOD, response.lag - PERIOD / 2, LAG) -- s of braking
  until not going or motion.speed - expected * under_way < motion.rest
  for _ = 2, LAG_STEPS do
    going = going and motion.speed >= motion.rest and motion.step(0)
    hardest = max(hardest, -motion.gained / PERIOD)
  end
  if response.braking and before.speed < response.braking * PERIOD then
    return -- a stop within one period is too short to show how hard it can brake
  end
  local overrun = shortfall(before, max(response.braking or hardest, response.slowing)) - motion.left
  local trust = response.braking and 0.5 or 1 -- at first the lag is only a guess
  response.lag = max(min(response.lag + trust * overrun / before.speed, 2 * LAG), PERIOD / 2)
  response.braking = hardest
end

--- Lets go, and measures how it slows down. Returns true if it has to drive again.
---@param motion ptcsim.motion
---@param tapped? boolean after a tap, it waits to see the effect before it thinks of braking
---@return boolean
local function coast(motion, tapped)
  local tolerance, response = motion.options.tolerance, motion.response
  local steps, fastest, from = 0, 0, motion.left
  while not motion.over do
    local seen = steps > LAG_STEPS -- by now the last command has ended
    if motion.speed >= fastest then
      fastest, from = motion.speed, motion.left
    end
    if seen and fastest > 0 then
      local coasted = max(from - motion.left, 1e-9)
      response.slowing = (fastest ^ 2 - max(motion.speed, 0) ^ 2) / (2 * coasted)
    end
    if seen and motion.speed < motion.rest then
      break
    end
    local short = shortfall(motion, response.slowing)
    if short < -0.8 * tolerance and (seen or not tapped) and motion.speed > motion.rest
      and shortfall(motion, braking(motion)) < motion.speed * PERIOD / 2 - BEYOND * tolerance then
      brake(motion)
      steps, fastest = 0, 0
      if motion.speed < motion.rest then
        break
      end
    elseif seen and (short > tolerance or motion.left > 3 * COAST_TIME * motion.speed) then
      return true
    else
      motion.step(0)
      steps = steps + 1
    end
  end
  return false
end

--- One pass at the goal, which ends at rest.
---@param motion ptcsim.motion
local function cruise(motion)
  local options = motion.options
  repeat
    local urge, stick = 0, options.least
    repeat
      local share = min(motion.left / options.slow_within, 1)
      urge = urge + (motion.speed < motion.rest and URGING * PERIOD or 0)
      local command = options.least + (options.effort - options.least) * share + urge
      if not motion.step(min(command, stick, options.effort)) then
        return
      end
      stick = stick + STICK_RATE * PERIOD
      local near = motion.left < COAST_TIME * motion.speed or shortfall(motion, braking(motion) / 2) < 0
    until near and shortfall(motion, motion.response.slowing) < options.tolerance / 2
  until not coast(motion)
end

--- A short push, of `size` in command times seconds, and then a wait for it to stop.
---@param motion ptcsim.motion
---@param size number
local function tap(motion, size)
  local from, steps = motion.left, math.ceil(size / (motion.options.effort * PERIOD))
  for _ = 1, steps do
    if not motion.step(size / (steps * PERIOD)) then
      return
    end
  end
  coast(motion, true)
  local reach = motion.response.reach -- friction swallows a small tap, so it grows only by degrees
  motion.response.reach = max((from - motion.left) / size ^ 2, reach / 3)
end

--- Returns a function that takes each distance from the goal, and warns if that stops falling.
---@param sim ptcsim.sim
---@param course ptcsim.course
---@param tolerance number
---@return fun(distance: number)
local function progress_watch(sim, course, tolerance)
  local nearest, since = math.huge, 0
  return function(distance)
    if distance < nearest - tolerance / 2 then
      nearest, since = distance, sim:time()
    elseif sim:time() - since > PATIENCE and not warned[course.name] then
      warned[course.name] = true
      local goal, place = course.describe()
      host.warn(("%s made no progress for %d s: its goal is %s, and it stopped at %s")
        :format(course.name, PATIENCE, goal, place))
    end
  end
end

--- Runs until the load is at rest within its tolerance, or the time is up. It leaves the command at 0.
---@param sim ptcsim.sim
---@param course ptcsim.course
---@param options ptcsim.move_options
---@return boolean arrived
function approach.run(sim, course, options)
  local watch = progress_watch(sim, course, options.tolerance)
  local deadline = sim:time() + (options.timeout or math.huge)
  local motion = { options = options, left = course.remaining(), speed = 0, gained = 0, liveliest = 0,
    rest = options.tolerance / SETTLING }
  local direction, arrived, late = 1, abs(motion.left) <= options.tolerance, false

  function motion.step(command)
    course.command(direction * command)
    local wait = options.timeout and min(PERIOD, deadline - sim:time()) or PERIOD
    late = wait < routine.SAME_INSTANT
    if not late then
      sim:wait(wait)
      local left = direction * course.remaining()
      local speed = (motion.left - left) / wait
      motion.left, motion.speed, motion.gained = left, speed, speed - motion.speed
      motion.liveliest = max(motion.liveliest, motion.gained / PERIOD)
      local distance = abs(left)
      watch(distance)
      arrived = speed < motion.rest and distance <= options.tolerance
    end
    motion.over = arrived or late
    return not motion.over
  end

  local passes = 0
  while not (arrived or late) do
    if motion.left < 0 then
      direction, motion.left, motion.speed, motion.gained = -direction, -motion.left, -motion.speed, 0
    end
    local key = course.coordinate .. direction
    responses[key] = responses[key] or { slowing = 0, lag = LAG }
    local response = responses[key]
    if passes > 0 and not response.reach then
      response.reach = motion.left / (options.least * PERIOD) ^ 2
    end
    motion.response, passes = response, passes + 1
    local size = response.reach and math.sqrt((motion.left - options.tolerance / 2) / response.reach)
      or math.huge
    if size < LONGEST_TAP * options.effort then
      tap(motion, size)
    else
      cruise(motion)
    end
  end
  course.command(0)
  return arrived
end

return approach
