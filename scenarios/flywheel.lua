-- A ball launcher. A speed loop spins a flywheel up and restores it after each shot, and a ball goes
-- whenever the wheel is fast enough. The score is the number of shots.
local parts = require "ptcsim.parts"
local pid = require "ptcsim.pid"
local routine = require "ptcsim.routine"
local units = require "ptcsim.units"

local MOTORS = { "m1", "m2", "m3", "m4" }
local SPEED = "loads.wheel.speed"
local TARGET = units.rpm(2400)

local shots = 0

local function regulate(sim)
  local loop = pid.new { kp = 0.02, ki = 0.01, bias = 0.4, min = 0, max = units.vex_command(84) }
  while true do
    routine.command(sim, MOTORS, loop:update(TARGET - sim:get(SPEED), sim:time()))
    sim:wait(routine.PERIOD)
  end
end

local function shoot(sim)
  while true do
    routine.wait_until(sim, function() return sim:get(SPEED) > 0.95 * TARGET end)
    sim:set(SPEED, sim:get(SPEED) * (1 - sim.params.speed_loss))
    shots = shots + 1
    sim:wait(sim.params.reload)
  end
end

local motors = {}
for k, name in ipairs(MOTORS) do
  motors[name] = parts.vex393_speed { bank = k <= 2 and "a" or "b", gear = 1 / 21, bridge = parts.mc29 {} }
end

return {
  duration = 60,
  params = { speed_loss = 0.25, reload = 0.5 }, -- fraction lost in one shot; s to feed the next ball
  controller = { kind = "hysteresis" },
  batteries = { main = parts.vex_nimh_3000 {} },
  banks = { a = parts.cortex_bank {}, b = parts.cortex_bank {} },
  motors = motors,
  loads = { wheel = { kind = "flywheel", inertia = 6e-4, friction = 0.01, drag = 1.5e-7 } },
  script = function(sim) routine.parallel(sim, regulate, shoot) end,
  score = function() return shots end,
}
