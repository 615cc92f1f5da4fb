-- A motor's constants from the figures on its datasheet. Scenarios use parts.datasheet_motor.

---@class ptcsim.Datasheet
---@field voltage number V at which the other figures hold
---@field stall_current number A
---@field free_current number A
---@field free_speed number rad/s; see units.rpm
---@field stall_torque number N m

local datasheet = {}

datasheet.FIGURES = { "voltage", "stall_current", "free_current", "free_speed", "stall_torque" }

--- The constants that reproduce all four figures. The free current becomes Coulomb friction, and a
--- gearbox's losses a `kt` below `ke`.
---@param sheet ptcsim.Datasheet
---@param fuse_resistance number ohm of the stall resistance that belongs to a fuse inside the motor
---@return { resistance: number, ke: number, kt: number, friction: number }
function datasheet.constants(sheet, fuse_resistance)
  local resistance = sheet.voltage / sheet.stall_current
  local kt = sheet.stall_torque / (sheet.stall_current - sheet.free_current)
  return {
    resistance = resistance - fuse_resistance,
    ke = (sheet.voltage - sheet.free_current * resistance) / sheet.free_speed,
    kt = kt,
    friction = kt * sheet.free_current,
  }
end

--- Why the figures cannot be a motor's, or nil if they can.
---@param sheet ptcsim.Datasheet
---@param fuse_resistance number
---@return string?
function datasheet.fault(sheet, fuse_resistance)
  for _, name in ipairs(datasheet.FIGURES) do
    local value = sheet[name]
    if type(value) ~= "number" then
      return name .. " must be given as a number"
    elseif not (value < math.huge and (value > 0 or value == 0 and name == "free_current")) then
      return name .. " must be positive, not " .. value
    end
  end
  if sheet.free_current >= sheet.stall_current then
    return "free_current must be less than stall_current"
  end
  local motor = datasheet.constants(sheet, fuse_resistance)
  if motor.resistance < 0 then
    return "the fuse alone has more resistance than voltage / stall_current"
  elseif motor.kt > 1.1 * motor.ke then -- rounded figures of a good motor can pass 1 slightly
    return "these figures give more power out than in; free_speed is in rad/s (see units.rpm) "
      .. "and stall_torque in N m"
  end
end

return datasheet
