-- A VEX match: 15 s of autonomous and 105 s of driving, for a robot with ten motors.
-- To see what the limiter is for, run it again with --set controller.kind=none.
local driver = require "ptcsim.driver"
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

local WHEELS = { left = { "left_front", "left_rear" }, right = { "right_front", "right_rear" } }
local ARM = { "arm1", "arm2", "arm3", "arm4" }
local INTAKE = { "intake1", "intake2" }
local ROLLING = 3 -- N of friction in the drivetrain

local function drive(sim, forward, turn, seconds)
  driver.arcade(sim, WHEELS, forward, turn)
  sim:wait(seconds)
end

-- Sprint to a game piece, take it in, carry it to the goal and drop it.
local function score(sim)
  routine.command(sim, INTAKE, 1)
  drive(sim, 1, 0, 1.7)
  drive(sim, -1, 0, 0.6) -- straight into reverse
  routine.command(sim, INTAKE, 0)
  routine.command(sim, ARM, 1)
  drive(sim, 0, 0.5, 1)
  routine.command(sim, ARM, 0.12) -- just enough to hold it up
  drive(sim, 0.5, 0, 1)
  routine.command(sim, INTAKE, -1)
  drive(sim, 0, 0, 1.2)
  routine.command(sim, INTAKE, 0)
  routine.command(sim, ARM, -0.3)
  drive(sim, -0.5, 0, 0.8)
  routine.command(sim, ARM, 0)
  drive(sim, 0, 0, 1.2)
end

-- Shove an opponent whose wheels drag on the floor.
local function push(sim, seconds)
  sim:set("loads.base.friction", ROLLING + sim.params.opponent)
  drive(sim, 1, 0, seconds)
  sim:set("loads.base.friction", ROLLING)
  drive(sim, 0, 0, 0.5)
end

return {
  duration = 120,
  params = { opponent = 50 }, -- N
  -- Without `slew`, the inrush of every start would engage the limiter.
  controller = { kind = "hysteresis", engage = 4, release = 10, slew = 1.5 },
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
      friction = ROLLING, scrub = 0.8,
    },
    arm = {
      kind = "arm", mass = 1.5, length = units.inches(16), friction = 1, torque = -3, -- rubber bands
      position = units.degrees(-35), min_position = units.degrees(-35), max_position = units.degrees(60),
    },
    roller = { kind = "inertia", inertia = 0.001, viscous = 0.005, friction = 0.03 },
  },

  script = function(sim)
    for _ = 1, 2 do score(sim) end -- autonomous
    for _ = 1, 6 do score(sim) end -- the driver takes over at 15 s
    push(sim, 7)
    while true do score(sim) end
  end,
}
