-- Building blocks for a scenario's script. Each takes the script's `sim` first.
local arguments = require "ptcsim.arguments"

local routine = {}

--- Seconds between the steps of a helper that polls or ramps: a VEX controller's usual period.
routine.PERIOD = 0.02

-- Seconds within which two instants are the same: sums of waits carry rounding errors.
local SAME_INSTANT = 1e-9
routine.SAME_INSTANT = SAME_INSTANT

---@alias ptcsim.motors string|string[] the name of a motor, or a list of names
---@alias ptcsim.task fun(sim: ptcsim.sim)

--- Gives one command to several motors.
---@param sim ptcsim.sim
---@param motors ptcsim.motors
---@param value number -1 to 1
function routine.command(sim, motors, value)
  if type(motors) ~= "table" then
    sim:command(motors, value)
    return
  end
  for k = 1, #motors do
    sim:command(motors[k], value)
  end
end

--- Moves a command along a straight line, and leaves it at `to`.
---@param sim ptcsim.sim
---@param motors ptcsim.motors
---@param from number
---@param to number
---@param seconds number
function routine.ramp(sim, motors, from, to, seconds)
  arguments.seconds("routine.ramp", seconds)
  local steps = math.ceil((seconds - SAME_INSTANT) / routine.PERIOD)
  for step = 0, steps - 1 do
    routine.command(sim, motors, from + (to - from) * step / steps)
    sim:wait(seconds / steps)
  end
  routine.command(sim, motors, to)
end

--- Waits until `condition` is true, asking once a period.
---@param sim ptcsim.sim
---@param condition fun(sim: ptcsim.sim): any
---@param timeout? number seconds after which to give up
---@return boolean met
function routine.wait_until(sim, condition, timeout)
  arguments.task("routine.wait_until", condition)
  arguments.seconds("routine.wait_until", timeout or 0)
  local deadline = sim:time() + (timeout or math.huge)
  while not condition(sim) do
    local left = deadline - sim:time()
    if left < SAME_INSTANT then
      return false
    end
    sim:wait(math.min(routine.PERIOD, left))
  end
  return true
end

-- Runs the tasks until all have ended, which gives true, or until `deadline`. A task's sim:wait yields
-- its seconds to here. This loop runs at every tick of most scripts, so it makes few calls.
local function run_tasks(sim, tasks, deadline)
  local resume, status = coroutine.resume, coroutine.status
  local now = sim:time()
  local threads, wakes = {}, {}
  for k, task in ipairs(tasks) do
    threads[k], wakes[k] = coroutine.create(task), now
  end
  while now < deadline - SAME_INSTANT do
    local soonest, running = deadline, false
    for k = 1, #threads do
      local wake = wakes[k]
      if wake and wake < now + SAME_INSTANT then
        local ok, result = resume(threads[k], sim)
        if not ok then
          error(result, 0)
        end
        wake = status(threads[k]) ~= "dead" and now + result
        wakes[k] = wake
      end
      if wake then
        soonest, running = wake < soonest and wake or soonest, true
      end
    end
    if not running then
      return true
    end
    sim:wait(soonest > now and soonest - now or 0)
    now = sim:time()
  end
  return false
end

--- Runs tasks side by side until all have ended. At one instant they go in the order given.
---@param sim ptcsim.sim
---@param ... ptcsim.task
function routine.parallel(sim, ...)
  for k = 1, select("#", ...) do
    arguments.task("routine.parallel", (select(k, ...)))
  end
  run_tasks(sim, { ... }, math.huge)
end

--- Runs a task, and abandons it after `seconds`. Its last commands hold.
---@param sim ptcsim.sim
---@param seconds number
---@param task ptcsim.task
---@return boolean ended whether it ended sooner
function routine.within(sim, seconds, task)
  arguments.seconds("routine.within", seconds)
  arguments.task("routine.within", task)
  return run_tasks(sim, { task }, sim:time() + seconds)
end

--- One phase of a match. It lasts exactly `seconds`, whether the task ends sooner or never, and then
--- stops `motors`, as field control does.
---@param sim ptcsim.sim
---@param seconds number
---@param motors ptcsim.motors
---@param task ptcsim.task
function routine.phase(sim, seconds, motors, task)
  arguments.seconds("routine.phase", seconds)
  arguments.task("routine.phase", task)
  local deadline = sim:time() + seconds
  if run_tasks(sim, { task }, deadline) then
    sim:wait(math.max(deadline - sim:time(), 0))
  end
  routine.command(sim, motors, 0)
end

return routine
