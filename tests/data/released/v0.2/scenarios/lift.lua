-- A stacker: two motors raise a lift with a game piece on it, drop the piece, and come down for the
-- next. The motors' own fuses set the pace, and the score is the pieces stacked.
local move = require "ptcsim.move"
local parts = require "ptcsim.parts"

-- Motor turns for each of the drum; m; N; s to take a piece or let it go
local params = require("ptcsim.params").declare { gear = 5 / 3, height = 0.6, piece = 10, handling = 0.4 }

local LIFT = { load = "lift", motors = { "left", "right" } }
local REACH = { tolerance = 0.01, slow_within = 0.05, hold = 0.15 }

local moves = 0 -- finished; two to a piece

local function go(sim, height, weight)
  sim:set("loads.lift.force", weight)
  move.position(sim, LIFT, height, REACH)
  moves = moves + 1
  sim:wait(sim.params.handling)
end

return {
  duration = 120,
  params = params,
  controller = { kind = "hysteresis" },
  batteries = { main = parts.vex_nimh_3000 {} },
  banks = { a = parts.cortex_bank {}, b = parts.cortex_bank {} },
  motors = { -- on ports 1 and 10; the right one reads the left one's encoder
    left = parts.vex393 { bank = "a", gear = params.gear },
    right = parts.vex393 { bank = "b", gear = params.gear, encoder = false },
  },
  loads = {
    lift = { kind = "lift", mass = 2, radius = 0.04, friction = 4, min_position = 0, max_position = 0.7 },
  },
  script = function(sim)
    while true do
      go(sim, sim.params.height, sim.params.piece)
      go(sim, 0.02, 0)
    end
  end,
  score = function() return moves / 2 end,
}
