-- Written by ptcsim calibrate, from bench.lua
-- A scenario in this folder loads it with: calibration = "THIS_FILE.lua"
return {
  values = {
    ["motors.m.resistance"] = 1.7002, -- +- 0.0063
    ["motors.m.ke"] = 0.599257, -- +- 0.0025
    ["loads.w.inertia"] = 0.0796045, -- +- 0.00056
    ["loads.w.viscous"] = 0.02016, -- +- 0.00084
  },
  tolerances = {
    ["motors.m.resistance"] = { absolute = 0.034 },
    ["motors.m.ke"] = { absolute = 0.012 },
    ["loads.w.inertia"] = { absolute = 0.00167 },
    ["loads.w.viscous"] = { absolute = 0.00253 },
  },
}
