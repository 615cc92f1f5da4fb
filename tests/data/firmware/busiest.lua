-- Seeks the costliest tick: ten hot motors on three hot banks, all limited by both fuses at once,
-- at speeds and commands that never settle.
local parts = require "ptcsim.parts"

local motors, loads = {}, {}
for k = 1, 10 do
  loads["shaft" .. k] = { kind = "speed", speed = 0 }
  motors["m" .. k] = parts.vex393 { bank = ({ "a", "b", "c" })[k % 3 + 1], load = "shaft" .. k }
end

local function weak_bank()
  return parts.cortex_bank { ptc = { firmware = { hold_current = 1 } } }
end

return {
  duration = 8,
  batteries = { main = parts.vex_nimh_3000 {} },
  banks = { a = weak_bank(), b = weak_bank(), c = weak_bank() },
  loads = loads,
  motors = motors,
  controller = { kind = "hysteresis", start_temperature = 85 },
  script = function(sim)
    while true do
      sim:set("loads.*.speed", 12 * math.random() - 4)
      for _ = 1, 4 do
        local command = 0.5 + 0.49 * math.random()
        for k = 1, 10 do
          sim:command("m" .. k, command)
        end
        sim:wait(0.02)
      end
    end
  end,
}
