-- A battery's voltage from its logged current. Every other 5 s is held back to judge the fit.
local parts = require "ptcsim.parts"
local params = require("ptcsim.params").declare { file = "battery_match.csv", length = 268 } -- s

local held_back = {}
for start = 5, params.length, 10 do
  table.insert(held_back, { start, start + 5 })
end

return {
  params = params,
  batteries = { main = parts.frc_battery {} },
  banks = { panel = {} },
  loads = { none = { kind = "speed" } },
  motors = { idle = parts.cim { bridge = { idle = "coast" } } },
  log = {
    file = params.file,
    inputs = { ["banks.panel.auxiliary_current"] = { column = "amps", delay = 0.1 } },
    measured = { ["batteries.main.voltage"] = "volts" },
    held_back = held_back,
  },
}
