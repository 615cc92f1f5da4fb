-- A pushing contest: three long shoves against an opponent whose wheels drag, with a short breather
-- after each. The score is the metres gained.
local driver = require "ptcsim.driver"
local robot = require "lib.robot"

local ROUNDS = 3

return robot.scenario {
  duration = 45,
  params = { opponent = 25, shove = 10, breather = 5 }, -- N, s, s
  script = function(sim)
    sim:set("loads.base.friction", robot.rolling_friction + sim.params.opponent)
    for _ = 1, ROUNDS do
      driver.arcade(sim, robot.wheels, 1, 0)
      sim:wait(sim.params.shove)
      driver.arcade(sim, robot.wheels, 0, 0)
      sim:wait(sim.params.breather)
    end
  end,
  score = function(sim) return sim:get("loads.base.position") end,
}
