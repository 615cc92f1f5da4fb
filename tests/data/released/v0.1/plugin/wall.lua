-- One motor against a wall, under the controller in stall_guard.c. That file says how to build it.
local parts = require "ptcsim.parts"

return {
  duration = 30,
  batteries = { main = parts.vex_nimh_3000 {} },
  banks = { a = parts.cortex_bank {} },
  loads = { wall = { kind = "speed", speed = 0 } },
  motors = { m = parts.vex393 {} },
  controller = {
    kind = "plugin",
    plugin = "stall_guard.so",
    options = { a = 0.5, b = 0.25 }, -- seconds of patience, and the command after them
  },
  script = function(sim)
    sim:command("m", 1)
  end,
}
