-- FRC team 1736's robot of 2016, for the scenarios beside this file. README.md says where to
-- get its log, which goes in this folder.
local parts = require "ptcsim.parts"
local units = require "ptcsim.units"

local robot = { file = "frc1736_match.csv", radius = 0.1037, low_gear = 30.64 }

---@param row table
---@return number
function robot.drive_current(row)
  return row.MeasDT_LF_PDP_DrawCurrent + row.MeasDT_LB_PDP_DrawCurrent
    + row.MeasDT_RF_PDP_DrawCurrent + row.MeasDT_RB_PDP_DrawCurrent
end

--- The drive's current as the power panel logs it: a late mean, of channels that never read below 0.
---@param params { delay: number, averaging: number } s
---@return table
function robot.panel_current(params)
  return { column = robot.drive_current, averaging = params.averaging, delay = params.delay, floor = 0 }
end

--- Two CIMs on each side.
---@param fields fun(side: string): table
---@return table
function robot.motors(fields)
  local motors = {}
  for _, side in ipairs { "left", "right" } do
    motors[side .. "_front"] = parts.cim_installed(fields(side))
    motors[side .. "_back"] = parts.cim_installed(fields(side))
  end
  return motors
end

robot.commands = { ["left*"] = "LeftDTCmd", ["right*"] = "RightDTCmd" }
robot.left_speed = { column = "LeftDTMotorSpeed", scale = units.rpm(1) }
robot.right_speed = { column = "RightDTMotorSpeed", scale = units.rpm(1) }

return robot
