-- The ripple of a coreless motor reverses the torque in a lossy gearhead in every period.
local amps
return {
  duration = 0.31,
  batteries = { s = { voltage = 12 } }, banks = { b = {} },
  motors = { m = { resistance = 1.9, inductance = 65e-6, ke = 0.0134, inertia = 5.7e-7, gear = 20,
    efficiency = 0.7,
    bridge = { frequency = 20000 } } },
  loads = { w = { kind = "inertia", inertia = 1e-4, torque = 0.02 } },
  script = function(sim)
    sim:command("m", 0.5)
    sim:wait(0.25)
    sim:wait(0.05)
    amps = sim:get("motors.m.current_mean")
  end,
  metrics = { amps = function() return amps end },
}
