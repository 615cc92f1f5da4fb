-- A polymer fuse and its tolerances from six figures on its datasheet. Scenarios use
-- parts.datasheet_fuse. Six figures do not settle a fuse, so the constants below are assumed.
--
-- A sample's hold current goes as hold_factor / sqrt(resistance), and each value is drawn on its own. So
-- the rise after a trip, the spread of r0 and that of hold_factor must share the span from the hold
-- current to the trip current. They take it in that order.
local catalogue = require "ptcsim.catalogue"

---@class ptcsim.FuseDatasheet
---@field hold_current number A that it always holds
---@field trip_current number A at which it always trips
---@field max_time_to_trip number s, at `test_current`
---@field test_current number A
---@field min_resistance number ohm: Rmin
---@field max_resistance number ohm: R1max, the most an hour after a trip

local datasheet = {}

datasheet.FIGURES = {
  "hold_current", "trip_current", "max_time_to_trip", "test_current", "min_resistance", "max_resistance",
}

local RATED = 25 -- C at which the figures are taken to hold

-- Assumptions.
local PATTERN = "hr30_090" -- gives the law of resistance, and the proportions of core and coating
local MARGIN = 0.05 -- of the span of currents, left unused at each end; and of the longest time
local POST_TRIP_SHARE = 1 / 3 -- the most of that span that the rise after a trip may take
local TIME_FACTOR = 2 -- from the typical time to trip to the longest, and to the shortest

local INSIDE = 1 - 1e-9 -- keeps rounding from carrying a resistance out of its range
local LEAST_HOLD, MOST_HOLD = 0.01, 500 -- A, as the firmware takes them
local RISE_STEPS = 400 -- of temperature, from 25 C to the trip

--- The fraction of its conductance at 25 C that a fuse loses in each kelvin.
---@param fuse table
---@return number
local function conductance_fall(fuse)
  return (1 - 1 / fuse.resistance_ratio) / (fuse.trip_temperature - RATED)
end

--- The time in which a steady current trips a cold fuse. It takes implicit steps of the core's
--- temperature, in each of which the heat balances of core and coating give a quadratic in the core's rate.
---@param fuse table
---@param cold_watts number that the current gives at 25 C; more than the fuse holds
---@return number seconds
local function time_to_trip(fuse, cold_watts)
  local step = (fuse.trip_temperature - RATED) / RISE_STEPS -- K
  local fall = conductance_fall(fuse)
  local lag = fuse.heat_capacity / fuse.coupling -- s
  local leak = 1 + fuse.dissipation / fuse.coupling
  local storage = fuse.coating_capacity / step
  local coating, time = 0, 0 -- K above the air, and s
  for k = 1, RISE_STEPS do
    local core = k * step
    local watts = cold_watts / (1 - fall * core)
    local still = core - watts / fuse.coupling -- the coating, if the core's rate were 0
    local b = storage * (still - coating) + fuse.heat_capacity * leak
    local c = watts * leak - fuse.dissipation * core
    local rate = (math.sqrt(b ^ 2 + 4 * storage * lag * c) - b) / (2 * storage * lag)
    coating, time = still + lag * rate, time + step / rate
  end
  return time
end

--- A fuse of the pattern's proportions that just holds a current.
---@param r0 number ohm
---@param current number A
---@return table
local function holding(r0, current)
  local fuse = catalogue.build(PATTERN)
  local rise = 1 / (2 * conductance_fall(fuse)) -- K at which it runs away, with twice its resistance
  local conductance = current ^ 2 * 2 * r0 / rise
  local scale = conductance * (1 / fuse.coupling + 1 / fuse.dissipation)
  fuse.r0 = r0
  for _, name in ipairs { "heat_capacity", "coupling", "coating_capacity", "dissipation" } do
    fuse[name] = fuse[name] * scale
  end
  return fuse
end

--- The typical part, with tolerances within which every sample meets the datasheet.
---@param sheet ptcsim.FuseDatasheet
---@return table
function datasheet.part(sheet)
  local span = (sheet.trip_current / sheet.hold_current) ^ (1 - 2 * MARGIN)
  local range = sheet.max_resistance / sheet.min_resistance
  local post_trip = math.min(catalogue.build(PATTERN).post_trip, range, span ^ (2 * POST_TRIP_SHARE))
  local new_span = span / math.sqrt(post_trip) -- of the samples that have never tripped
  local r0_factor = math.max(math.min(math.sqrt(range / post_trip), new_span) * INSIDE, 1)
  local hold_factor = math.sqrt(new_span / r0_factor)
  local time_factor = math.max(TIME_FACTOR / r0_factor, 1)

  local fuse = holding(math.sqrt(sheet.min_resistance * sheet.max_resistance / post_trip),
    math.sqrt(sheet.hold_current * sheet.trip_current * math.sqrt(post_trip)))

  -- The slowest sample has the least resistance and the most cooling. More cooling is the same as less
  -- power and less heat capacity, and every time is in proportion to the heat capacities.
  local cooling = hold_factor ^ 2
  local watts = sheet.test_current ^ 2 * fuse.r0 / r0_factor
  local slowest = time_to_trip(fuse, watts / cooling) * time_factor / cooling
  local scale = (1 - MARGIN) * sheet.max_time_to_trip / slowest
  fuse.heat_capacity = fuse.heat_capacity * scale
  fuse.coating_capacity = fuse.coating_capacity * scale

  fuse.post_trip = math.max(post_trip * INSIDE, 1)
  fuse.tolerances = {
    r0 = { factor = r0_factor }, hold_factor = { factor = hold_factor },
    time_factor = { factor = time_factor },
  }
  local rating = {
    hold_current = sheet.hold_current, trip_current = sheet.test_current, trip_time = sheet.max_time_to_trip,
  }
  fuse.firmware = catalogue.merge({}, rating)
  fuse.firmware.preset = rating
  return fuse
end

--- Why the figures cannot be a fuse's, or nil if they can.
---@param sheet ptcsim.FuseDatasheet
---@return string?
function datasheet.fault(sheet)
  for _, name in ipairs(datasheet.FIGURES) do
    local value = sheet[name]
    if type(value) ~= "number" then
      return name .. " must be given as a number"
    elseif not (value > 0 and value < math.huge) then
      return name .. " must be positive and finite, not " .. value
    end
  end
  if sheet.hold_current < LEAST_HOLD or sheet.hold_current > MOST_HOLD then
    return ("hold_current must be from %g to %g A, not %g; the unit is amperes, so 900 mA is 0.9")
      :format(LEAST_HOLD, MOST_HOLD, sheet.hold_current)
  elseif sheet.trip_current <= sheet.hold_current then
    return ("trip_current is %g A, and must be above the hold_current of %g A")
      :format(sheet.trip_current, sheet.hold_current)
  elseif sheet.test_current < sheet.trip_current then
    return ("test_current is %g A, below the trip_current of %g A, so the fuse need not trip at it")
      :format(sheet.test_current, sheet.trip_current)
  elseif sheet.max_resistance < sheet.min_resistance then
    return ("max_resistance is %g ohm, below the min_resistance of %g ohm")
      :format(sheet.max_resistance, sheet.min_resistance)
  end
end

return datasheet
