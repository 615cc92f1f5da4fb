return {
  batteries = { b = { voltage = 7.5 } }, banks = { a = {} },
  loads = { w = { kind = "inertia", inertia = 0.05, viscous = 0.03 } },
  motors = { m = { resistance = 1, inductance = 0.05, ke = 0.8, bridge = { frequency = 20000 } } },
  log = { file = "bench.csv", commands = { m = { column = "cmd", scale = 1 / 127 } },
    held_back = { { 6, 9 } },
    measured = { ["motors.m.current"] = "amps", ["loads.w.speed"] = { column = "rpm", scale = math.pi / 30 } } },
}