-- An arm raises a load and holds it there with a PID loop. After 10 s a second load doubles the
-- holding current, to more than the fuses can carry. The score is the seconds spent near the target.
local parts = require "ptcsim.parts"
local pid = require "ptcsim.pid"
local routine = require "ptcsim.routine"
local units = require "ptcsim.units"

local MOTORS = { "left", "right" }
local TARGET, NEAR = units.degrees(20), units.degrees(5)

local time_near, first_near = 0, math.huge

local function hold(sim)
  local loop = pid.new { kp = 3, ki = 2, bias = 0.2, min = 0 }
  while true do
    local error = TARGET - sim:get("loads.arm.position")
    if math.abs(error) < NEAR then
      time_near, first_near = time_near + routine.PERIOD, math.min(first_near, sim:time())
    end
    routine.command(sim, MOTORS, loop:update(error, sim:time()))
    sim:wait(routine.PERIOD)
  end
end

local function add_load(sim)
  sim:wait(10)
  sim:set("loads.arm.mass", sim.params.loaded_mass)
end

return {
  duration = 60,
  params = { loaded_mass = 3 }, -- kg
  controller = { kind = "hysteresis" },
  batteries = { main = parts.vex_nimh_3000 {} },
  banks = { a = parts.cortex_bank {} },
  motors = { left = parts.vex393 { gear = 7 }, right = parts.vex393 { gear = 7 } }, -- ports 1 and 10
  loads = {
    arm = {
      kind = "arm", mass = 1, length = units.inches(16), friction = 0.3,
      position = units.degrees(-40), min_position = units.degrees(-40), max_position = units.degrees(70),
    },
  },
  script = function(sim) routine.parallel(sim, hold, add_load) end,
  score = function() return time_near end,
  expect = { ["the arm is up by 3 s"] = function() return first_near <= 3 end },
}
