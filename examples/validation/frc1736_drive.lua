-- The whole drive, from its commands and the other loads' current alone. Two stretches in low gear are
-- fitted, and three others judge the fit; with params.whole=true, all the rest of the match does.
local parts = require "ptcsim.parts"
local robot = require "frc1736"
local units = require "ptcsim.units"

local params = require("ptcsim.params").declare {
  whole = false,
  delay = 0.05, averaging = 0.09, -- s, of the sensors
}

local HIGH_GEAR = 14.216 -- the ratio of the logged motor and wheel speeds
local JUDGED = { { 20.5, 35 }, { 117.8, 125 }, { 127.8, 131.5 } }
local UNUSED = { { 0, 20.5 }, { 35, 39.2 }, { 47, 105.5 }, { 115, 117.8 }, { 125, 127.8 },
  { 131.5, math.huge } }
local NOT_FITTED = { { 0, 39.2 }, { 47, 105.5 }, { 115, math.huge } }

return {
  params = params,
  batteries = { main = parts.frc_battery {} },
  banks = { drive_left = {}, drive_right = {}, others = {} },
  loads = { -- assumptions, until they are fitted
    base = { kind = "drivetrain", mass = units.pounds(140), radius = robot.radius, track = 0.6, friction = 60,
      scrub = 40, yaw_inertia = 10 },
  },
  motors = robot.motors(function(side) return { side = side, bank = "drive_" .. side,
    gear = robot.low_gear } end),
  log = {
    file = robot.file,
    time = "TIME",
    commands = robot.commands,
    inputs = {
      ["motors.*.gear"] = function(row) return row.ActualGear > 0 and HIGH_GEAR or robot.low_gear end,
      ["banks.others.auxiliary_current"] = {
        column = function(row) return math.max(row.MeasBattDrawCurrent - robot.drive_current(row), 0) end,
        delay = params.delay,
      },
    },
    measured = {
      ["motors.left_front.speed"] = robot.left_speed,
      ["motors.right_front.speed"] = robot.right_speed,
      ["banks.drive*.current"] = robot.panel_current(params),
      ["batteries.main.voltage"] = { column = "MeasPDPVoltage", delay = 0.001 }, -- read before it commands
    },
    held_back = params.whole and NOT_FITTED or JUDGED,
    excluded = not params.whole and UNUSED,
  },
}
