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
  for _, motor in ipairs(type(motors) == "table" and motors or { motors }) do
    sim:command(motor, value)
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

-- A task's sim:wait yields its seconds to whoever resumed it. Returns when the task next wakes, or
-- nil if it has ended.
local function resume(sim, thread)
  local ok, result = coroutine.resume(thread, sim)
  if not ok then
    error(result, 0)
  end
  return coroutine.status(thread) ~= "dead" and sim:time() + result or nil
end

-- Runs the tasks until all have ended, which gives true, or until `deadline`.
local function run_tasks(sim, tasks, deadline)
  local threads, wakes = {}, {}
  for k, task in ipairs(tasks) do
    threads[k], wakes[k] = coroutine.create(task), sim:time()
  end
  while sim:time() < deadline - SAME_INSTANT do
    local soonest
    for k, thread in ipairs(threads) do
      if wakes[k] and wakes[k] < sim:time() + SAME_INSTANT then
        wakes[k] = resume(sim, thread)
      end
      soonest = wakes[k] and math.min(wakes[k], soonest or deadline) or soonest
    end
    if not soonest then
      return true
    end
    sim:wait(math.max(soonest - sim:time(), 0))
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
