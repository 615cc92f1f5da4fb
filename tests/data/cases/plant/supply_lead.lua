-- A 48 V drive at 10 A, with a short supply lead and a small capacitor.
return {
  duration = 0.01, pwm = "switched", record = { from = 0.009, period = 1e-7 },
  batteries = { s = { voltage = 48, resistance = 0.02, inductance = 0.5e-6 } },
  banks = { b = { capacitance = 30e-6, esr = 0.003 } },
  motors = { m = { resistance = 0.365, inductance = 161e-6, ke = 0.123,
    bridge = { frequency = 20000, align = "center" } } },
  loads = { w = { kind = "speed", speed = 20.35 / 0.123 } },
  script = function(sim) sim:command("m", 0.5) end,
}
