-- A PID loop raises a loaded arm and holds it. The target lies just past the arm's top stop, as after
-- a careless calibration, so the integral slowly winds up to a stall. A tripped fuse drops the arm,
-- while a limited current still holds it. The score is the seconds for which the arm is up.
local parts = require "ptcsim.parts"
local pid = require "ptcsim.pid"
local routine = require "ptcsim.routine"
local units = require "ptcsim.units"

local BOTTOM, UP, TOP = units.degrees(-40), units.degrees(45), units.degrees(50)

local time_up, first_up = 0, math.huge

return {
  duration = 60,
  params = { target = units.degrees(52) },
  controller = { kind = "hysteresis" },
  batteries = { main = parts.vex_nimh_3000 {} },
  banks = { a = parts.cortex_bank {}, b = parts.cortex_bank {} },
  motors = { -- on ports 1 and 10
    left = parts.vex393 { bank = "a", gear = 7 },
    right = parts.vex393 { bank = "b", gear = 7 },
  },
  loads = {
    arm = {
      kind = "arm", mass = 1.5, length = units.inches(16), friction = 0.3,
      position = BOTTOM, min_position = BOTTOM, max_position = TOP,
    },
  },

  script = function(sim)
    local loop = pid.new { kp = 2, ki = 1, bias = 0.2, min = 0 }
    while true do
      local position = sim:get("loads.arm.position")
      if position > UP then
        time_up, first_up = time_up + routine.PERIOD, math.min(first_up, sim:time())
      end
      routine.command(sim, { "left", "right" }, loop:update(sim.params.target - position, sim:time()))
      sim:wait(routine.PERIOD)
    end
  end,
  score = function() return time_up end,
  expect = { ["the arm is up by 3 s"] = function() return first_up <= 3 end },
}
