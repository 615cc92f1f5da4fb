-- A fuse fitted by ptcsim to mf_r090_article.csv, at 23 C: 11 points, all within 7.1 %.
return {
  model = "polymer",
  r0 = 0.128428, -- ohm; an assumption: fit again with --r0
  heat_capacity = 0.127056, -- J/K; fitted
  coupling = 0.0137762, -- W/K; fitted
  coating_capacity = 0.376214, -- J/K; fitted
  dissipation = 0.0289401, -- W/K; fitted
  -- These trip no later than any point of the table.
  firmware = { hold_current = 1.32067, time_constant = 29.3998 },
  -- The rest are assumptions, as in the library's fuses.
  slope = 0.0133333, trip_temperature = 100,
  knee_decades = 5, knee_width = 25, post_trip = 1.5,
  tolerances = { hold_factor = { relative = { -0.2, 0.1 } }, time_factor = { factor = 1.4 } },
}
