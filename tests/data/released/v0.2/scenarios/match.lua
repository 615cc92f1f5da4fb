-- A VEX match for a robot with ten motors. It ferries game pieces from a pile to a goal, and has to
-- shove a defender aside in each half. Every move runs until it is done, so the score is the cycles
-- that it finishes. To see what the limiter is for, run it again with --set controller.kind=none.
local driver = require "ptcsim.driver"
local move = require "ptcsim.move"
local parts = require "ptcsim.parts"
local routine = require "ptcsim.routine"
local units = require "ptcsim.units"

-- Ports 1 and 10 drive a motor directly. Every other motor is behind a Motor Controller 29.
local function drive_motor(side, bank)
  return parts.vex393_speed { bank = bank, load = "base", side = side, bridge = parts.mc29 {} }
end

local function arm_motor()
  return parts.vex393 { bank = "expander", load = "arm", gear = 7, bridge = parts.mc29 {} }
end

local BASE = { load = "base", left = { "left_front", "left_rear" }, right = { "right_front", "right_rear" } }
local ARM = { load = "arm", motors = { "arm1", "arm2", "arm3", "arm4" } }
local INTAKE = { "intake1", "intake2" }
local DEFENCE = { 35, 85 } -- s at which a defender moves in
local STEPS = 6 -- in a cycle

local steps = 0 -- finished

-- Runs tasks together, as one step of a cycle.
local function step(sim, ...)
  routine.parallel(sim, ...)
  steps = steps + 1
end

local function travel(metres)
  return function(sim) move.distance(sim, BASE, metres) end
end

local function face(degrees)
  return function(sim) move.heading(sim, BASE, units.degrees(degrees)) end
end

local function swing(degrees, options)
  return function(sim) move.position(sim, ARM, units.degrees(degrees), options) end
end

local function roll(command, seconds)
  return function(sim)
    routine.command(sim, INTAKE, command)
    sim:wait(seconds)
    routine.command(sim, INTAKE, 0)
  end
end

-- Shove a defender, whose wheels drag on the floor, out of the way.
local function push(sim)
  local start = sim:get("loads.base.position")
  sim:set("loads.base.body_friction", sim.params.opponent)
  driver.arcade(sim, BASE, 1, 0)
  routine.wait_until(sim, function() return sim:get("loads.base.position") > start + sim.params.shove end,
    sim.params.patience)
  sim:set("loads.base.body_friction", 0)
  move.distance(sim, BASE, start - sim:get("loads.base.position"))
end

local function cycle(sim)
  step(sim, travel(1.2), roll(1, 2)) -- into the pile
  step(sim, face(90), swing(30, { hold = 0.12 }))
  step(sim, travel(0.6))
  step(sim, roll(-1, 1)) -- over the goal
  step(sim, travel(-0.6), swing(-30, { effort = 0.3 }))
  step(sim, function()
    face(0)(sim)
    travel(-1.2)(sim)
  end)
end

return {
  duration = 120,
  params = { opponent = 40, shove = 1.5, patience = 7 }, -- N; m to push it; s before giving up
  controller = {
    kind = "hysteresis", engage = 4, release = 10,
    belief = "rated", -- safe for any fuse that meets its datasheet; "tolerances" is bolder
  },
  tolerances = { ambient = { between = { 18, 32 } } },

  batteries = { main = parts.vex_nimh_3000 {}, spare = parts.vex_nimh_3000 {} },
  banks = {
    a = parts.cortex_bank { battery = "main" }, -- ports 1 to 5
    b = parts.cortex_bank { battery = "main" }, -- ports 6 to 10
    expander = parts.power_expander { battery = "spare" },
  },
  motors = {
    left_front = drive_motor("left", "a"),
    left_rear = drive_motor("left", "a"),
    right_front = drive_motor("right", "b"),
    right_rear = drive_motor("right", "b"),
    arm1 = arm_motor(),
    arm2 = arm_motor(),
    arm3 = arm_motor(),
    arm4 = arm_motor(),
    intake1 = parts.vex269 { bank = "a", load = "roller" },
    intake2 = parts.vex269 { bank = "b", load = "roller" },
  },
  loads = {
    base = {
      kind = "drivetrain", mass = units.pounds(14), radius = units.inches(2), track = units.inches(14),
      friction = 3, scrub = 0.8,
    },
    arm = {
      kind = "arm", mass = 1.5, length = units.inches(16), friction = 1, torque = -3, -- rubber bands
      position = units.degrees(-35), min_position = units.degrees(-35), max_position = units.degrees(60),
    },
    roller = { kind = "inertia", inertia = 0.001, viscous = 0.005, friction = 0.03 },
  },

  script = function(sim)
    local start, defences = sim:time(), 0
    while true do
      cycle(sim)
      if sim:time() - start >= (DEFENCE[defences + 1] or math.huge) then
        defences = defences + 1
        push(sim)
      end
    end
  end,
  score = function() return steps / STEPS end,
}
