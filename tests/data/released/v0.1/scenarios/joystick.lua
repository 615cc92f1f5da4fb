-- Replays a joystick log on the robot of match.lua. The log here is made up: put your own beside this
-- file, and name it with --set params.log=FILE.csv.
local driver = require "ptcsim.driver"
local robot = require "lib.robot"
local routine = require "ptcsim.routine"
local stick = require("ptcsim.units").vex_command

return robot.scenario {
  duration = 20,
  params = { log = "joystick.csv" },
  script = function(sim)
    driver.replay(sim, sim.params.log, function(row)
      driver.arcade(sim, robot.wheels, stick(row.forward), stick(row.turn))
      routine.command(sim, robot.arm, stick(row.arm))
      routine.command(sim, robot.intake, stick(row.intake))
    end)
  end,
}
