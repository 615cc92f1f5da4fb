-- One motor on a dynamometer, stepped through duties and speeds with the limiter only watching.
-- Each point lasts 0.3 s, and the fuses are too heavy to warm up.
local parts = require "ptcsim.parts"

local DUTIES = { 0.1, 0.2, 0.35, 0.5, 0.7, 0.9, 1 }
local SPEEDS = { -0.9, -0.4, 0, 0.3, 0.6, 0.9 } -- of the free speed

local function heavy()
  return { heat_capacity = 1000, firmware = { time_constant = 2000 } }
end

return {
  duration = 0.3 * #DUTIES * #SPEEDS,
  pwm = "switched",
  solver = "fast",
  params = { full_command = 1, free_speed = 11 },
  batteries = { main = parts.vex_nimh_3000 {} },
  banks = { a = parts.cortex_bank { ptc = heavy() } },
  loads = { dynamometer = { kind = "speed", speed = 0 } },
  motors = { m = parts.vex393 { ptc = heavy() } },
  controller = { kind = "hysteresis", engage = 0 },
  record = { period = 0.02 },
  script = function(sim)
    for _, speed in ipairs(SPEEDS) do
      for _, duty in ipairs(DUTIES) do
        sim:set("loads.dynamometer.speed", speed * sim.params.free_speed)
        sim:command("m", duty * sim.params.full_command)
        sim:wait(0.3)
      end
    end
  end,
}
