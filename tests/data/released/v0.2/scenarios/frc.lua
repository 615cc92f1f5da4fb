-- An FRC robot with six CIMs sprints between two stations, and leans on a defender at each. The main
-- breaker and the battery's brown-out set what it may draw, and the score is the cycles finished.
-- Try --vary params.current_limit=30,50,80,200.
local driver = require "ptcsim.driver"
local move = require "ptcsim.move"
local parts = require "ptcsim.parts"
local units = require "ptcsim.units"

-- A in each motor; motor turns for each of the wheels; s of pushing
local params = require("ptcsim.params").declare { current_limit = 40, gear = 8.45, push = 1.5 }

local BASE = { load = "base", left = {}, right = {} }
local LEG = 8 -- m

local motors = {}
for _, side in ipairs { "left", "right" } do
  for k = 1, 3 do
    BASE[side][k] = side .. k
    motors[side .. k] = parts.cim_installed {
      side = side, gear = params.gear, efficiency = 0.9, bridge = { current_limit = params.current_limit },
    }
  end
end

local legs = 0 -- finished; a cycle is one out and one back

local function sprint(sim, direction)
  move.distance(sim, BASE, direction * LEG, { tolerance = 0.3, slow_within = 1.5 })
  sim:set("loads.base.body_friction", 700) -- N: a defender that will not move
  driver.arcade(sim, BASE, direction, 0)
  sim:wait(params.push)
  sim:set("loads.base.body_friction", 0)
  legs = legs + 1
end

return { -- the chassis is an assumption
  duration = 135,
  params = params,
  batteries = { main = parts.frc_battery { ptc = parts.breaker_120a {} } },
  banks = { panel = { auxiliary_current = 10 } },
  motors = motors,
  loads = {
    base = { kind = "drivetrain", mass = units.pounds(140), radius = units.inches(3), track = 0.6,
      friction = 40 },
  },
  script = function(sim)
    while true do
      sprint(sim, 1)
      driver.arcade(sim, BASE, 0, 0)
      sim:wait(2) -- scoring
      sprint(sim, -1)
      driver.arcade(sim, BASE, 0, 0)
      sim:wait(2) -- loading
    end
  end,
  score = function() return legs / 2 end,
}
