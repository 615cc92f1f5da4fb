-- A current loop whose gain is just too high for edge-aligned PWM.
local loop = require("ptcsim.pid").new { kp = 0.135, ki = 306 }
local high, low = -math.huge, math.huge
return {
  duration = 0.02,
  batteries = { s = { voltage = 48 } }, banks = { b = {} },
  motors = { m = { resistance = 0.365, inductance = 161e-6, ke = 0.123, current_sensor = {},
    bridge = { frequency = 20000 } } },
  loads = { w = { kind = "speed" } },
  controller = {
    kind = "lua", period = 5e-5,
    step = function(tick) tick.command.m = loop:update(10 - tick.current.m, tick.time) end,
  },
  script = function(sim)
    sim:wait(0.015)
    while true do
      sim:wait(5e-5)
      local amps = sim:get("motors.m.current_mean")
      high, low = math.max(high, amps), math.min(low, amps)
    end
  end,
  metrics = { high = function() return high end, low = function() return low end },
}
