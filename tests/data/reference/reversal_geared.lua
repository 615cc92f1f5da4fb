-- Spin-up through a gear, then full reverse, in which the load drives the lossy gears.
return {
  duration = 0.5,
  ambient = 25,
  batteries = {
    main = { voltage = 7.8, resistance = 0.08 },
  },
  banks = {
    a = {
      battery = "main",
      capacitance = 0.00047,
      esr = 0.05,
      ptc = { model = "linear", r0 = 0.018, slope = 0.0133, heat_capacity = 0.11, dissipation = 0.005 },
    },
  },
  loads = {
    shaft = { kind = "inertia", inertia = 0.08, viscous = 0.05 },
  },
  motors = {
    m = {
      bank = "a",
      load = "shaft",
      gear = 2,
      resistance = 1.36,
      inductance = 0.00065,
      ke = 0.6,
      kt = 0.35,
      ptc = { model = "linear", r0 = 0.14, slope = 0.0133, heat_capacity = 0.15, dissipation = 0.01 },
      bridge = { mode = "diode", frequency = 1150, switch_resistance = 0.05, diode_drop = 0.75 },
    },
  },
  record = { period = 0.02 },
  script = function(sim)
    sim:command("m", 0.8)
    sim:wait(0.4)
    sim:command("m", -1)
  end,
}
