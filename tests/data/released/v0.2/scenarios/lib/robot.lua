-- The robot of match.lua, for other scenarios. Change it there, and they all follow.
local match = require "match"

local robot = {
  motors = {}, ---@type string[] every motor
  wheels = { left = {}, right = {} }, ---@type ptcsim.wheels
  arm = {}, ---@type string[]
  intake = {}, ---@type string[]
  rolling_friction = match.loads.base.friction, -- N
}

local groups = { arm = robot.arm, roller = robot.intake }
for name, motor in pairs(match.motors) do
  table.insert(robot.motors, name)
  table.insert(robot.wheels[motor.side] or groups[motor.load] or {}, name)
end

--- Adds the robot, its controller and its tolerances to a scenario that lacks them.
---@param scenario table
---@return table scenario
function robot.scenario(scenario)
  for _, field in ipairs { "batteries", "banks", "motors", "loads", "controller", "tolerances" } do
    scenario[field] = scenario[field] or match[field]
  end
  return scenario
end

return robot
