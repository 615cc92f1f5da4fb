-- Four speed-geared drive motors on one power expander, which carries all four currents and is the
-- first fuse to trip. The robot sprints out, turns round and sprints back; the score is its laps.
local move = require "ptcsim.move"
local parts = require "ptcsim.parts"
local units = require "ptcsim.units"

local BASE = { load = "base", left = { "left1", "left2" }, right = { "right1", "right2" } }

local function drive_motor(side)
  return parts.vex393_speed { side = side, bridge = parts.mc29 {} }
end

local moves = 0 -- finished; four to a lap

return {
  duration = 120,
  params = { length = 2.4 }, -- m of a sprint
  controller = { kind = "hysteresis" },
  batteries = { spare = parts.vex_nimh_3000 {} },
  banks = { expander = parts.power_expander {} },
  motors = {
    left1 = drive_motor("left"), left2 = drive_motor("left"),
    right1 = drive_motor("right"), right2 = drive_motor("right"),
  },
  loads = {
    base = {
      kind = "drivetrain", mass = units.pounds(16), radius = units.inches(2), track = units.inches(14),
      friction = 4, scrub = 1.5,
    },
  },
  script = function(sim)
    while true do
      move.distance(sim, BASE, sim.params.length)
      moves = moves + 1
      move.heading(sim, BASE, math.pi * (moves + 1) / 2)
      moves = moves + 1
    end
  end,
  score = function() return moves / 4 end,
}
