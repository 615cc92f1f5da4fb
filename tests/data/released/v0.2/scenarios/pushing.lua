-- A pushing contest: three long shoves against an opponent whose wheels drag, with a short breather
-- after each. The score is the metres gained.
local driver = require "ptcsim.driver"
local robot = require "lib.robot"

local RUN_UP = 1 -- s

local gained = 0 -- m

return robot.scenario {
  duration = 45,
  params = { opponent = 40, shove = 10, breather = 4 }, -- N, s, s
  script = function(sim)
    while true do
      driver.arcade(sim, robot.wheels, 1, 0)
      sim:wait(RUN_UP)
      local contact = sim:get("loads.base.position")
      sim:set("loads.base.body_friction", sim.params.opponent)
      sim:wait(sim.params.shove)
      gained = gained + sim:get("loads.base.position") - contact
      driver.arcade(sim, robot.wheels, 0, 0)
      sim:wait(sim.params.breather)
      sim:set("loads.base.body_friction", 0)
    end
  end,
  score = function() return gained end,
}
