-- The library's fuses. ptcsim.catalogue explains the layout.
local ARTICLE = "Siegert, PTC thermal model (vamfun.wordpress.com)"
local SCALED = "assumption: hr30_090 scaled to this part's hold current, and to half its longest trip time"

local TRIP = { source = ARTICLE .. ": a trip at 100 C", model = "polymer", trip_temperature = 100 }

local CURVE = {
  source = "assumption: as the MF-R090, whose hold current falls almost linearly with the air's temperature",
  resistance_ratio = 3.5,
}

local KNEE = {
  source = "assumption: keeps a tripped part under the 125 C of the Bourns MF-R datasheet",
  knee_decades = 5, knee_width = 25,
}

local POST_TRIP = {
  source = "assumption: as the HR30-090 and MF-R090, whose datasheets give 1.5",
  post_trip = 1.5,
}

local SPEED_SPREAD = {
  source = ARTICLE .. ": trip times of one type differ by a factor of two",
  tolerances = { time_factor = { factor = 1.4 } },
}

local HOLD_SPREAD = {
  source = "assumption: most of the span between the rated hold and trip currents",
  tolerances = { hold_factor = { relative = { -0.2, 0.1 } } },
}

---@param name string
---@param hold_current number A
---@param trip_current number A
---@param trip_time number the longest, in s, at `trip_current`
local function preset(name, hold_current, trip_current, trip_time)
  local function constants()
    return { hold_current = hold_current, trip_current = trip_current, trip_time = trip_time }
  end
  local firmware = constants()
  firmware.preset = constants()
  return { source = ARTICLE .. ": the constants for the " .. name, firmware = firmware }
end

return {
  {
    name = "hr30_090", summary = "HR30-090, inside the 393: rated to hold 0.9 A",
    { source = "HR30-090 datasheet: 0.14 to 0.23 ohm; 0.35 after a trip", r0 = 0.14, post_trip = 1.5 },
    {
      source = "assumption: fitted at 23 C, from 1.6 to 5 A, to the curve of the MF-R090, which has the "
        .. "same ratings",
      heat_capacity = 0.1434, coupling = 0.01746, coating_capacity = 1.244, dissipation = 0.04364,
    },
    TRIP, CURVE, KNEE, preset("HR30-090", 0.9, 4.5, 7.1), SPEED_SPREAD, HOLD_SPREAD,
  },
  {
    name = "mf_r090", summary = "Bourns MF-R090: rated to hold 0.9 A",
    { source = "Bourns MF-R datasheet: 0.14 to 0.31 ohm; 0.47 after a trip", r0 = 0.14, post_trip = 1.5 },
    { source = "fitted to the datasheet's hold currents from -20 to 70 C", resistance_ratio = 3.5 },
    {
      source = "fitted at 23 C to the datasheet's typical curve, and to the times to trip in " .. ARTICLE,
      heat_capacity = 0.0853, coupling = 0.205, coating_capacity = 0.0946, dissipation = 0.01464,
    },
    TRIP, KNEE, preset("HR30-090", 0.9, 4.5, 7.1), SPEED_SPREAD, HOLD_SPREAD,
  },
  {
    name = "hr16_400", summary = "HR16-400, in each Cortex bank and the expander: rated 4 A, holds about 3 A",
    { source = "HR16-400 datasheet", r0 = 0.018 },
    {
      source = "fitted to Pearman's tests (holds 3 A; 48 to 123 s at 3.5 A; resets in about 10 s) "
        .. "and the datasheet (at most 1.7 s at 5 times the hold current)",
      heat_capacity = 0.059, coupling = 0.1313, coating_capacity = 0.1022, dissipation = 0.00657,
    },
    {
      source = "assumption: a tripped part stays just under 125 C, which brings its reset nearest to 10 s",
      knee_decades = 5, knee_width = 44,
    },
    TRIP, CURVE, POST_TRIP, preset("HR16-400", 3, 15, 1.7),
    {
      source = "Pearman's tests: three samples took 48 to 123 s at 3.5 A",
      tolerances = { time_factor = { factor = 1.4 }, hold_factor = { relative = 0.03 } },
    },
  },
  {
    name = "hr16_075", summary = "HR16-075, inside the 269: rated to hold 0.75 A",
    { source = "HR16-075 datasheet: 0.11 to 0.20 ohm", r0 = 0.11 },
    {
      source = SCALED,
      heat_capacity = 0.0285, coupling = 0.00953, coating_capacity = 0.248, dissipation = 0.0238,
    },
    TRIP, CURVE, KNEE, POST_TRIP, preset("HR16-075", 0.75, 3.75, 2), SPEED_SPREAD, HOLD_SPREAD,
  },
  {
    name = "minismdc075f", summary = "miniSMDC075F, inside the 3-wire motor: rated to hold 0.75 A",
    { source = "miniSMDC075F datasheet: 0.11 to 0.45 ohm", r0 = 0.2 },
    {
      source = SCALED,
      heat_capacity = 0.0259, coupling = 0.0173, coating_capacity = 0.225, dissipation = 0.0433,
    },
    TRIP, CURVE, KNEE, POST_TRIP, preset("miniSMDC075F", 0.75, 8, 0.2), SPEED_SPREAD, HOLD_SPREAD,
  },
  {
    name = "breaker_120a", summary = "FRC 120 A main breaker: stays open until it is reset by hand",
    { source = "assumption: only its product with the other constants matters", r0 = 0.0005 },
    {
      source = "fitted between the datasheet's trip and derating curves, as digitised by Austin Page "
        .. "(github.com/jaustinpage/frc_rekt)",
      model = "breaker", resets = false, trip_temperature = 140, heat_capacity = 3.97, dissipation = 0.0828,
      tolerances = { hold_factor = { relative = { -0.07, 0.12 } },
        time_factor = { relative = { -0.6, 0.4 } } },
    },
  },
}
