-- A ball launcher. A speed loop spins a flywheel up and restores it after each shot, while a feeder
-- sends in balls at a steady pace. Then a ball jams, and the loop answers the stall with full power.
-- The score counts the shots, each by the share of the wanted speed with which it left.
local parts = require "ptcsim.parts"
local pid = require "ptcsim.pid"
local routine = require "ptcsim.routine"
local units = require "ptcsim.units"

local MOTORS = { "m1", "m2", "m3", "m4" }
local SPEED = "loads.wheel.speed"
local TARGET = units.rpm(2400)
local SPIN_UP = 4 -- s
local FRICTION = 0.004 -- N m

local shots = 0

local function regulate(sim)
  local loop = pid.new { kp = 0.02, ki = 0.02, bias = 0.1, min = 0, max = units.vex_command(84) }
  while true do
    local target = TARGET * math.min(sim:time() / SPIN_UP, 1)
    routine.command(sim, MOTORS, loop:update(target - sim:get(SPEED), sim:time()))
    sim:wait(routine.PERIOD)
  end
end

local function shoot(sim)
  sim:wait(SPIN_UP)
  while true do
    local speed = sim:get(SPEED)
    shots = shots + math.min(speed / TARGET, 1)
    sim:set(SPEED, speed * (1 - sim.params.speed_loss))
    sim:wait(sim.params.reload)
  end
end

local function jam(sim)
  sim:wait(30)
  sim:set("loads.wheel.friction", 1)
  sim:wait(sim.params.jam)
  sim:set("loads.wheel.friction", FRICTION)
end

local motors = {}
for k, name in ipairs(MOTORS) do
  motors[name] = parts.vex393_speed { bank = k <= 2 and "a" or "b", gear = 1 / 21, bridge = parts.mc29 {} }
end

return {
  duration = 60,
  params = { speed_loss = 0.15, reload = 1, jam = 7 }, -- fraction lost in a shot; s between balls; s
  controller = { kind = "hysteresis" },
  batteries = { main = parts.vex_nimh_3000 {} },
  banks = { a = parts.cortex_bank {}, b = parts.cortex_bank {} },
  motors = motors,
  loads = { wheel = { kind = "flywheel", inertia = 4e-4, friction = FRICTION, drag = 1e-7 } },
  script = function(sim) routine.parallel(sim, regulate, shoot, jam) end,
  score = function() return shots end,
}
