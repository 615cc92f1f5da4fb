-- A PWM ripple study: two motors share a DC link, and every edge is simulated. The report shows the
-- waveforms and the spectrum. Compare the capacitor's RMS current under
--   --set motors.second.bridge.phase=0.5      interleaved
--   --set 'motors.*.bridge.align=center'      twice the ripple frequency
--   --set 'motors.*.bridge.frequency=20000'
local parts = require "ptcsim.parts"
local units = require "ptcsim.units"

local function motor()
  return parts.vex393 { bridge = { mode = "synchronous", align = "edge", phase = 0 } }
end

return {
  duration = 0.05,
  pwm = "switched",
  record = { period = 2e-6, from = 0.04 }, -- the last 10 ms, once the windings have settled
  params = { duty = 0.5 },
  batteries = { main = parts.vex_nimh_3000 { inductance = 1e-6 } },
  banks = { a = parts.cortex_bank { capacitance = 2200e-6, esr = 0.03 } },
  motors = { first = motor(), second = motor() },
  loads = { dynamometer = { kind = "speed", speed = units.rpm(25) } },
  script = function(sim)
    sim:command("first", sim.params.duty)
    sim:command("second", sim.params.duty)
  end,
}
