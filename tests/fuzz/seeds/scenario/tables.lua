local ptc = { model = "polymer", r0 = 1, heat_capacity = 1, dissipation = 1, firmware = { trip_time = 7 } }
return {
  duration = 2, pwm = "switched", record = { from = 1 }, params = { x = 1, t = { 2 } },
  batteries = { b = { voltage = 8, curve = { { 0, 0.5 }, { 1, 1 } } } },
  banks = { a = { ptc = ptc, tolerances = { ["ptc.r0"] = { factor = { 1, 2 } } } } },
  loads = { l = { kind = "lift", mass = 1, radius = 1, max_position = math.huge } },
  motors = { m = { ke = 1, ptc = ptc, bridge = { mode = "diode" }, encoder = { bits = 8 } } },
  tolerances = { ["params.*.1"] = { absolute = 1, distribution = "normal" }, ambient = false },
}
