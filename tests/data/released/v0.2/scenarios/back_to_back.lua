-- Two matches with a short break, so the second starts on warm fuses and a part-used battery.
local match = require "match"
local robot = require "lib.robot"
local routine = require "ptcsim.routine"

local BREAK = 20 -- s

return robot.scenario {
  duration = 2 * match.duration + BREAK,
  params = match.params,
  script = function(sim)
    routine.phase(sim, match.duration, robot.motors, match.script)
    sim:set("loads.base.body_friction", 0) -- the whistle may have cut a shove short
    sim:wait(BREAK)
    routine.phase(sim, match.duration, robot.motors, match.script)
  end,
  score = match.score,
}
