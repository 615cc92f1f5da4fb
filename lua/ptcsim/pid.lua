-- A PID loop for scripts:
--
--     local loop = pid.new { kp = 4, ki = 2 }
--     sim:command("arm", loop:update(target - sim:get("loads.arm.position"), sim:time()))
local arguments = require "ptcsim.arguments"

local pid = {}

---@class ptcsim.pid_gains
---@field kp? number output per unit of error (0)
---@field ki? number output per unit of error and second (0)
---@field kd? number output per unit of error per second (0)
---@field bias? number added to the output, as feed-forward (0)
---@field min? number the lowest output (-1)
---@field max? number the highest output (1)

---@class ptcsim.pid: ptcsim.pid_gains
---@field private integral number its share of the output
---@field private last_error? number
---@field private last_time? number
local Loop = {}
Loop.__index = Loop

--- The next output. The integral stops growing once the output is at a limit.
---@param error number the target less the measurement
---@param time number s, from sim:time()
---@return number
function Loop:update(error, time)
  local elapsed = time - (self.last_time or time)
  local slope = elapsed > 0 and (error - self.last_error) / elapsed or 0
  self.last_error, self.last_time = error, time

  local direct = self.bias + self.kp * error + self.kd * slope
  local lowest = math.min(self.integral, self.min - direct)
  local highest = math.max(self.integral, self.max - direct)
  self.integral = math.max(lowest, math.min(self.integral + self.ki * error * elapsed, highest))
  return math.max(self.min, math.min(direct + self.integral, self.max))
end

---@param gains ptcsim.pid_gains
---@return ptcsim.pid
function pid.new(gains)
  local loop = arguments.options("pid.new", gains, { kp = 0, ki = 0, kd = 0, bias = 0, min = -1, max = 1 })
  if loop.min > loop.max then
    error("pid.new: min is above max", 2)
  end
  loop.integral = 0
  return setmetatable(loop, Loop)
end

return pid
