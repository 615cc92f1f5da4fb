-- A controller divides by the voltage that it reads, to put 10 V across 1 ohm.
return {
  duration = 0.01,
  batteries = { s = { voltage = 96 } }, banks = { b = {} },
  motors = { m = { resistance = 1, inductance = 1e-3, ke = 0.1, bridge = { frequency = 20000 } } },
  loads = { w = { kind = "speed" } },
  controller = { kind = "lua", period = 1e-3,
    step = function(tick) tick.command.m = 10 / tick.voltage.m end },
  metrics = { amps = function(sim) return sim:get("motors.m.current") end },
}
