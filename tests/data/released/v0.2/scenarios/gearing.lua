-- A design study: which gearing and which wiring does this four-motor drive do best with? It runs the
-- laps of expander.lua. docs/sweeps.md has the command.
local parts = require "ptcsim.parts"
local robot = require "expander"

-- The part; and how many of the four motors are on a Cortex bank, and so not on the expander.
local params = require("ptcsim.params").declare { motor = "vex393", on_cortex = 2, length = 2.4 }

robot.params, robot.duration = params, 60
robot.batteries.main = parts.vex_nimh_3000 {}
robot.banks = {
  cortex = parts.cortex_bank { battery = "main" },
  expander = parts.power_expander { battery = "spare" },
}
for k, name in ipairs { "left1", "right1", "left2", "right2" } do
  robot.motors[name] = parts[params.motor] {
    side = robot.motors[name].side,
    bank = k <= params.on_cortex and "cortex" or "expander",
    bridge = parts.mc29 {},
  }
end
robot.metrics = { seconds_limited = function(_, result) return result.time_limited end }

return robot
