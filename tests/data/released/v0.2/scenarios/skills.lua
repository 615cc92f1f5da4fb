-- A 60 s programming skills run: the robot shuttles game pieces from a loader to a goal, by its
-- sensors and as fast as it can. The score is the number of deliveries.
local driver = require "ptcsim.driver"
local robot = require "lib.robot"
local routine = require "ptcsim.routine"
local units = require "ptcsim.units"

local legs = 0 -- completed; a delivery is one out and one back

local function position(sim)
  return sim:get("loads.base.position")
end

-- Slows over the last half metre, and stops short to let the robot roll in.
local function drive_to(sim, goal)
  routine.wait_until(sim, function()
    local left = goal - position(sim)
    driver.arcade(sim, robot.wheels, (left > 0 and 1 or -1) * math.min(0.3 + 1.4 * math.abs(left), 1), 0)
    return math.abs(left) < 0.05
  end)
  driver.arcade(sim, robot.wheels, 0, 0)
end

local function raise_arm(sim)
  routine.ramp(sim, robot.arm, 0, 1, 0.2)
  routine.wait_until(sim, function() return sim:get("loads.arm.position") > units.degrees(40) end, 3)
  routine.command(sim, robot.arm, 0.12)
end

local function lower_arm(sim)
  routine.command(sim, robot.arm, -0.3)
  routine.wait_until(sim, function() return sim:get("loads.arm.position") < units.degrees(-25) end, 3)
  routine.command(sim, robot.arm, 0)
end

local function run_intake(sim, command)
  routine.command(sim, robot.intake, command)
  sim:wait(0.4)
  routine.command(sim, robot.intake, 0)
end

local function deliver(sim)
  run_intake(sim, 1)
  routine.parallel(sim, raise_arm, function() drive_to(sim, sim.params.distance) end)
  legs = legs + 1
  run_intake(sim, -1)
  routine.parallel(sim, lower_arm, function() drive_to(sim, 0) end)
  legs = legs + 1
end

return robot.scenario {
  duration = 60,
  params = { distance = units.feet(5) },
  script = function(sim)
    while true do deliver(sim) end
  end,
  -- The leg under way counts in part, so that a slightly faster robot scores slightly more.
  score = function(sim)
    local out = math.max(0, math.min(position(sim) / sim.params.distance, 1))
    return (legs + (legs % 2 == 0 and out or 1 - out)) / 2
  end,
}
