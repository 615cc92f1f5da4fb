-- Converts common units to the SI that scenarios use: `units.inches(4)` is 0.1016.
-- To convert back, divide: `speed / units.rpm(1)`.
local units = {}

local INCH = 0.0254 -- m
local POUND = 0.45359237 -- kg
local GRAVITY = 9.80665 -- m/s^2

---@param scale number
---@return fun(value: number): number
local function times(scale)
  return function(value)
    if type(value) ~= "number" then
      error("a unit takes a number, not a " .. type(value), 2)
    end
    return value * scale
  end
end

--- To metres.
units.inches = times(INCH)
--- To metres.
units.feet = times(12 * INCH)
--- To radians.
units.degrees = times(math.pi / 180)
--- To radians.
units.turns = times(2 * math.pi)
--- To radians per second.
units.rpm = times(2 * math.pi / 60)
--- To kilograms.
units.pounds = times(POUND)
--- To kilograms.
units.ounces = times(POUND / 16)
--- To newtons.
units.pounds_force = times(POUND * GRAVITY)
--- To newton metres.
units.inch_pounds = times(INCH * POUND * GRAVITY)
--- To newton metres.
units.ounce_inches = times(INCH * POUND * GRAVITY / 16)
--- To coulombs.
units.amp_hours = times(3600)
--- From a VEX command, -127 to 127, to the -1 to 1 of `sim:command`.
---@param value number
---@return number
function units.vex_command(value)
  return value / 127
end

return units
