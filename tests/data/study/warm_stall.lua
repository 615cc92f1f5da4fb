-- A motor that pushes against a slow load through a small fuse: a study's worth of runs in a second.
return {
  duration = 4,
  params = { command = 1 },
  controller = { kind = "hysteresis", engage = 1, release = 3, period = 0.05 },
  tolerances = { ambient = { between = { 20, 35 } } },
  batteries = { main = { voltage = 7.2, resistance = 0.1 } },
  banks = { a = {} },
  loads = { wall = { kind = "speed", speed = 1 } },
  motors = {
    m = {
      resistance = 1.5, inductance = 1e-3, ke = 0.6, inertia = 1e-3,
      bridge = { mode = "synchronous", frequency = 20000 },
      ptc = { model = "linear", r0 = 0.2, slope = 0, heat_capacity = 0.06, dissipation = 0.004 },
    },
  },
  script = function(sim)
    assert(sim.params.command >= 0, "this robot has no reverse")
    sim:command("m", sim.params.command)
  end,
}
