-- A two-motor robot drives into a wall and keeps pushing. Run it with `ptcsim run`, and again with
-- `--set controller.kind=none` to see its fuses trip.
-- `ptcsim fields` lists every field, and `ptcsim parts` the ready-made parts. Units are SI and °C.
local parts = require "ptcsim.parts"
local units = require "ptcsim.units"

---@type ptcsim.scenario
return {
  duration = 30,
  params = { throttle = 1 }, -- your own values; try --set params.throttle=0.5

  -- Limit the current when a fuse is 4 s from tripping, until it is 10 s away again.
  controller = { kind = "hysteresis", engage = 4, release = 10 },

  batteries = { main = parts.vex_nimh_3000 {} },
  banks = { a = parts.cortex_bank {} },
  motors = {
    left = parts.vex393 { side = "left" },
    right = parts.vex393 { side = "right" },
  },
  loads = {
    base = {
      kind = "drivetrain",
      mass = units.pounds(14),
      radius = units.inches(2),
      track = units.inches(14),
      friction = 3, -- N
      max_position = 1.5, -- the wall
    },
  },

  script = function(sim)
    local function drive(command, seconds)
      sim:command("left", command)
      sim:command("right", command)
      sim:wait(seconds)
    end

    drive(sim.params.throttle, 20)
    drive(-0.5, 3)
    drive(0, 0)
  end,

  -- Uncomment to make a trip fail the run, with exit status 1.
  -- expect = { no_trip = true },
}
