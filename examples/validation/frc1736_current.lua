-- The drive's current, from the logged commands, motor speeds and bus voltage. The first 45 s are
-- fitted, and the rest judges the fit.
local robot = require "frc1736"
local params = require("ptcsim.params").declare { delay = 0.05, averaging = 0.09 } -- s, of the sensor

return {
  params = params,
  batteries = { main = { voltage = 12 } },
  banks = { left = {}, right = {} }, -- so that each side's current has its own floor,
  loads = { left = { kind = "speed" }, right = { kind = "speed" } },
  motors = robot.motors(function(side) return { load = side, bank = side } end),
  log = {
    file = robot.file,
    time = "TIME",
    commands = robot.commands,
    inputs = {
      ["batteries.main.voltage"] = "MeasPDPVoltage",
      ["loads.left.speed"] = robot.left_speed,
      ["loads.right.speed"] = robot.right_speed,
    },
    measured = { ["banks.*.current"] = robot.panel_current(params) },
    held_back = { { 45, math.huge } },
  },
}
