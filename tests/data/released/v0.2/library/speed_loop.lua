-- A flywheel under a PI loop, for docs/control-loops.md. speed_loop.c and speed_loop.py run the same
-- loop in this script's place.
local parts = require "ptcsim.parts"

-- rad/s; command for each rad/s of error, and for each radian of it
local params = require("ptcsim.params").declare { target = 150, kp = 0.02, ki = 0.01 }

local PERIOD = 0.02 -- s

return {
  duration = 20,
  params = params,
  controller = { kind = "hysteresis" },
  batteries = { main = parts.vex_nimh_3000 {} },
  banks = { a = parts.cortex_bank {} },
  motors = { m = parts.vex393_turbo { gear = 1 / 12, bridge = parts.mc29 {} } },
  loads = { wheel = { kind = "flywheel", inertia = 3e-4, viscous = 2e-5, drag = 2e-7 } },
  script = function(sim)
    local integral = 0
    for _ = 1, 1000 do
      local miss = params.target - sim:get("loads.wheel.speed")
      local wanted = params.kp * miss + params.ki * integral
      local command = math.max(0, math.min(1, wanted))
      integral = integral + (command == wanted and miss * PERIOD or 0) -- not while it is saturated
      sim:command("m", command)
      sim:wait(PERIOD)
    end
  end,
  metrics = { speed = function(sim) return sim:get("loads.wheel.speed") end },
}
