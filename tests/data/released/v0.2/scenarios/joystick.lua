-- Replays a joystick log on the robot of match.lua. The log here is made up: put your own beside this
-- file, and name it with --set params.log=FILE.csv. The score is the metres travelled.
local driver = require "ptcsim.driver"
local robot = require "lib.robot"
local routine = require "ptcsim.routine"
local stick = require("ptcsim.units").vex_command

local travelled, last = 0, 0 -- m

return robot.scenario {
  duration = 20,
  params = { log = "joystick.csv" },
  script = function(sim)
    driver.replay(sim, sim.params.log, function(row)
      local position = sim:get("loads.base.position")
      travelled, last = travelled + math.abs(position - last), position
      driver.arcade(sim, robot.wheels, stick(row.forward), stick(row.turn))
      routine.command(sim, robot.arm, stick(row.arm))
      routine.command(sim, robot.intake, stick(row.intake))
    end)
  end,
  score = function() return travelled end,
}
