-- A two-motor robot shuttles to a goal and back, leaning on the goal each time to unload. Run it with
-- `ptcsim run`, and again with `--set controller.kind=none` to see its fuses trip.
-- `ptcsim fields` lists every field, and `ptcsim parts` the ready-made parts. Units are SI and °C.
local driver = require "ptcsim.driver"
local move = require "ptcsim.move"
local parts = require "ptcsim.parts"
local units = require "ptcsim.units"

local BASE = { load = "base", left = "left", right = "right" }
local GOAL = 1.5 -- m

local legs = 0 -- finished; a cycle is one out and one back

---@type ptcsim.scenario
return {
  duration = 60,
  params = { throttle = 1, unload = 3 }, -- your own values; try --set params.throttle=0.5

  controller = {
    kind = "hysteresis", engage = 4, release = 10, -- limit from 4 s before a trip, until it is 10 s away
    belief = "rated", -- safe for any fuse that meets its datasheet; "tolerances" is bolder
  },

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
      max_position = GOAL,
    },
  },

  -- Each move runs until it is done, so a slower robot finishes fewer cycles.
  script = function(sim)
    local pace = { effort = sim.params.throttle }
    while true do
      move.distance(sim, BASE, GOAL - sim:get("loads.base.position"), pace)
      driver.arcade(sim, BASE, sim.params.throttle, 0)
      sim:wait(sim.params.unload)
      legs = legs + 1
      move.distance(sim, BASE, -GOAL, pace)
      legs = legs + 1
    end
  end,
  score = function() return legs / 2 end,

  -- Uncomment to make a trip fail the run, with exit status 1.
  -- expect = { no_trip = true },
}
