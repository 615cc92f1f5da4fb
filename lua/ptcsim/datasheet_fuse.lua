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

--- The time in which a steady current trips a cold fuse, from the closed form for two thermal nodes.
---@param fuse table
---@param watts number that the current gives at 25 C; more than the fuse holds
---@return number seconds
local function time_to_trip(fuse, watts)
  local core = (watts * fuse.slope - fuse.coupling) / fuse.heat_capacity -- 1/s
  local coating = -(fuse.coupling + fuse.dissipation) / fuse.coating_capacity
  local gap = math.sqrt((core - coating) ^ 2
    + 4 * fuse.coupling ^ 2 / (fuse.heat_capacity * fuse.coating_capacity))
  local share = (1 + (core - coating) / gap) / 2 -- of the core's heat, in the mode with the higher rate

  local function grown(rate, time)
    return math.abs(rate * time) < 1e-9 and time or (math.exp(rate * time) - 1) / rate
  end
  local function has_tripped(time)
    local rise = watts / fuse.heat_capacity * (share * grown((core + coating + gap) / 2, time)
      + (1 - share) * grown((core + coating - gap) / 2, time))
    return rise >= fuse.trip_temperature - RATED
  end

  local early, late = 1e-12, 1e12
  while late > early * (1 + 1e-12) do
    local middle = math.sqrt(early * late)
    if has_tripped(middle) then
      late = middle
    else
      early = middle
    end
  end
  return late
end

--- A fuse of the pattern's proportions that just holds a current.
---@param r0 number ohm
---@param current number A
---@return table
local function holding(r0, current)
  local fuse = catalogue.build(PATTERN)
  local rise = fuse.trip_temperature - RATED
  local conductance = current ^ 2 * r0 * (1 + fuse.slope * rise) / rise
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
