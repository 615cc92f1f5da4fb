-- Motors on one shaft and one bank, for the situations that a limiter meets.
-- `params.play` names the script.
local parts = require "ptcsim.parts"

local plays = {}

local function command(sim, value)
  for k = 1, sim.params.motors do
    sim:command("m" .. k, value)
  end
end

function plays.hold(sim)
  command(sim, sim.params.command)
end

function plays.reverse(sim)
  for k = 0, math.huge do
    command(sim, k % 2 == 0 and sim.params.command or -sim.params.command)
    sim:wait(sim.params.interval)
  end
end

function plays.fault(sim)
  command(sim, sim.params.command)
  sim:wait(2.005)
  sim:set("motors.m1.encoder.fault", sim.params.fault)
end

-- An integrator that holds 5 rad/s until the shaft jams.
function plays.speed_loop(sim)
  local effort = 0
  while true do
    if sim:time() >= 3 then
      sim:set("loads.shaft.friction", 100)
    end
    effort = math.min(effort + 0.005 * (5 - sim:get("motors.m1.speed")), 1)
    command(sim, effort)
    sim:wait(0.02)
  end
end

local motors = {}
for k = 1, 4 do
  motors["m" .. k] = parts.vex393 {}
end

return {
  duration = 60,
  solver = "fast",
  params = { play = "hold", motors = 1, command = 1, interval = 1, fault = "none" },
  batteries = { main = parts.vex_nimh_3000 {} },
  banks = { a = parts.cortex_bank {} },
  loads = { shaft = { kind = "inertia", inertia = 0.05 } },
  motors = motors,
  controller = { kind = "hysteresis" },
  record = { period = 0.02 },
  script = function(sim)
    plays[sim.params.play](sim)
  end,
}
