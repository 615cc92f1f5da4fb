-- Tries to make the limiter trip a fuse. The run's seed picks a mechanism, its bridges and Y cables, its
-- sensors and their faults, and then a driver who jams it, rocks it and leans on it, in both directions.
local parts = require "ptcsim.parts"
local routine = require "ptcsim.routine"

-- Without `extras` there are no Y cables and little noise, as the seeds in test_beliefs.py expect.
-- With `rocking`, every robot has very noisy counts, and is soon jammed and rocked to and fro.
local params = require("ptcsim.params").declare { extras = true, rocking = false, ambient = 25 }

local random = math.random

local function pick(...)
  return (select(random(select("#", ...)), ...))
end

local function between(low, high) -- evenly in the logarithm
  return low * (high / low) ^ random()
end

local kind = pick("speed", "inertia", "inertia", "flywheel", "arm", "lift", "drivetrain", "drivetrain")
local count = kind == "drivetrain" and pick(2, 4, 4) or random(5)
local model = pick("vex393", "vex393", "vex393_speed", "vex393_turbo", "vex269", "vex_3wire")
local sensing = pick("all", "all", "all", "first", "none")
local gear = kind == "arm" and pick(5, 7) or pick(1, 1, 0.6, 3)

local bridge = pick(parts.cortex_port, parts.mc29) {}
if random() < 0.3 then
  bridge.mode, bridge.idle = "synchronous", pick("brake", "coast")
  bridge.frequency, bridge.align = pick(1150, 4000, 16000), pick("edge", "center")
elseif random() < 0.15 then
  bridge.idle = "brake"
end

local loads = {
  speed = {},
  inertia = { inertia = between(1e-4, 0.3) * count * gear ^ 2, friction = between(0.01, 0.5) * count,
    viscous = pick(0, between(0.005, 0.1) * count), min_position = pick(-math.huge, -3),
    max_position = pick(math.huge, 5) },
  flywheel = { inertia = between(0.01, 0.5) * count * gear ^ 2, friction = 0.02, drag = between(1e-4, 0.01) },
  arm = { mass = between(0.1, 0.5) * count, length = 0.4, friction = 0.5, min_position = -0.7,
    max_position = 1.2 },
  lift = { mass = between(0.1, 0.8) * count * gear, radius = 0.03, friction = 3, min_position = 0,
    max_position = 0.8 },
  drivetrain = { mass = between(3, 12), radius = 0.05, track = 0.35, friction = between(1, 8),
    scrub = between(0.2, 3), max_position = pick(math.huge, 2) },
}
local load = loads[kind]
load.kind = kind

local motors, names = {}, {}
for k = 1, count do
  names[k] = "m" .. k
  motors[names[k]] = parts[model] {
    firmware = { priority = pick(1, 1, 1, 0.3, 5) },
    load = "w", bridge = bridge, gear = gear,
    side = kind == "drivetrain" and (k % 2 == 1 and "left" or "right") or nil,
  }
  if sensing == "none" or sensing == "first" and k > 1 then
    motors[names[k]].encoder = nil
  end
end

-- Y cables join motors of one shaft or side, or add one that turns a roller of its own.
local cables = params.extras and pick("none", "none", "alike", "roller")
local roller = params.extras and { kind = "inertia", inertia = between(1e-4, 0.05),
  friction = between(0.01, 0.3) }
if cables == "alike" then
  for k = 3, count do
    motors[names[k]].follows = names[k - 2]
  end
elseif cables == "roller" then
  motors.y = parts[model] { load = "roller", follows = "m1", bridge = bridge }
  motors.y.encoder = pick(true, false) and motors.y.encoder or nil
end

-- A part with no tolerance leaves the firmware nothing to spare but its margin.
local tolerances = { ambient = { between = { params.ambient - 7, params.ambient + 7 } } }
if random() < 0.5 then
  local function exactly(value) return { factor = { value, value } } end
  tolerances = {
    ["motors.*.ptc.hold_factor"] = exactly(pick(0.8, 0.589)),
    ["motors.*.ptc.time_factor"] = exactly(1 / 1.4),
    ["banks.*.ptc.hold_factor"] = exactly(0.97),
    ["banks.*.ptc.time_factor"] = exactly(1 / 1.4),
    ["motors.*.resistance"] = pick(exactly(0.9), { relative = 0.1 }),
    ["motors.*.ke"] = pick(exactly(1), { relative = 0.06 }),
  }
end

local function stick(sim, value, turning)
  for k, name in ipairs(names) do
    sim:command(name, turning and k % 2 == 0 and -value or value)
  end
end

local function drive(sim)
  while true do
    local one = pick(1, -1) * pick(1, 1, between(0.1, 1))
    local other = pick(-one, -one, 0, one * random(), pick(1, -1) * random())
    local turning = kind == "drivetrain" and random() < 0.3
    local first, second = between(0.02, 20), between(0.02, 2)
    if params.rocking then
      other, first, second = -one, between(0.03, 0.6), between(0.03, 0.6)
    end
    local stop = sim:time() + between(2, 40)
    while sim:time() < stop do
      stick(sim, one, turning)
      sim:wait(first)
      stick(sim, other, turning)
      sim:wait(second)
    end
  end
end

-- A task that jams a load again and again, with `soonest` to `latest` seconds of freedom between.
local function jamming(name, part, soonest, latest)
  local path = "loads." .. name .. ".friction"
  return function(sim)
    while part do
      sim:wait(between(soonest, latest))
      sim:set(path, part.friction * pick(1000, between(2, 30)))
      sim:wait(between(0.2, 30))
      sim:set(path, part.friction)
    end
  end
end

local jam = jamming("w", kind ~= "speed" and load, params.rocking and 0.5 or 2, params.rocking and 4 or 60)
local jam_roller = jamming("roller", motors.y and roller, 1, 30)

local function sabotage(sim)
  local fault = motors.m1.encoder and pick(false, false, "unplugged", "reversed", "zeroed")
  while fault do
    sim:wait(pick(0, between(0.5, 30)))
    sim:set("motors.m1.encoder.fault", fault)
    sim:wait(pick(math.huge, between(0.1, 20)))
    sim:set("motors.m1.encoder.fault", "none")
    sim:wait(0.1)
  end
end

local function sensors()
  if params.rocking or random() < 0.3 then
    return { latency = 0.02 * random(), jitter = 0.005, voltage_noise = 0.05,
      count_noise = params.rocking and 8 or params.extras and pick(0, 0.3, 3, 8) or pick(0, 0.3) }
  end
end

return {
  duration = params.rocking and 15 or 60,
  params = params,
  ambient = params.ambient,
  solver = "fast",
  pwm = "averaged", -- a fifth of the draws would switch, and make the search ten times slower
  controller = { kind = "hysteresis", period = pick(0.02, 0.02, 0.005, 0.01, 0.05), sensors = sensors() },
  tolerances = tolerances,
  batteries = { main = pick(parts.vex_nimh_3000, parts.vex_nimh_2000) {} },
  banks = { a = parts.cortex_bank { auxiliary_current = pick(0, 0, 0, 1.5) } },
  motors = motors,
  loads = { w = load, roller = motors.y and roller },
  script = function(sim) routine.parallel(sim, drive, jam, jam_roller, sabotage) end,
}
