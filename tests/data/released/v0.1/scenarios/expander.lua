-- Four speed-geared drive motors on one power expander, driven hard. The expander's fuse carries
-- all four currents, and is the first to trip.
local driver = require "ptcsim.driver"
local parts = require "ptcsim.parts"
local units = require "ptcsim.units"

local function drive_motor(side)
  return parts.vex393_speed { side = side, bridge = parts.mc29 {} }
end

return {
  duration = 60,
  params = { driver = 1 }, -- the seed of the driving
  controller = { kind = "hysteresis", slew = 1.5 },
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
    local wheels = { left = { "left1", "left2" }, right = { "right1", "right2" } }
    driver.random(sim, wheels, { seed = sim.params.driver, rest = 0.1 })
  end,
}
