-- An ordinary robot, picked by the run's seed: two to ten motors in a drive and up to three other
-- mechanisms. Each is geared as teams are taught, to work at a quarter of its stall torque or less.
-- Some encoders are missing or noisy, and `free_run` is set as docs/strategies.md advises.
-- Score: the cycles of its task that it finishes.
local move = require "ptcsim.move"
local parts = require "ptcsim.parts"
local routine = require "ptcsim.routine"

local random = math.random
local STALL_TORQUE, FREE_SPEED, GRAVITY = 1.67, 10.5, 9.81 -- of a 393 as it comes: N m, rad/s; m/s^2

local function pick(...)
  return (select(random(select("#", ...)), ...))
end

local function between(low, high)
  return low + (high - low) * random()
end

local motors, loads, count = {}, {}, 0
local noise = pick(0, 0, 0, 0.5, 3)

-- Adds the motors of one shaft, and returns their names.
local function add_motors(number, model, fields, free_run)
  local sensing, names = pick("all", "first", "first", "none"), {}
  for k = 1, number do
    count = count + 1
    local motor = parts[model] { bridge = count > 2 and parts.mc29 {} or nil,
      bank = count % 2 == 0 and "a" or "b" }
    for field, value in pairs(fields) do
      motor[field] = value
    end
    if sensing == "none" or sensing == "first" and k > 1 then
      motor.encoder = nil
    end
    motor.firmware = sensing == "none" and { free_run = free_run } or nil
    names[k] = "m" .. count
    motors[names[k]] = motor
  end
  return names
end

-- Each kind of mechanism returns two tasks: to get a game piece, and to deliver it.
local function drive()
  local kind, model = pick("drivetrain", "drivetrain", "mecanum", "x_drive"),
    pick("vex393", "vex393", "vex393_speed")
  local base, each = { load = "base", left = {}, right = {} }, kind == "drivetrain" and random(3) or 1
  local sides = kind == "drivetrain" and { "left", "right" }
    or { "front_left", "front_right", "back_left", "back_right" }
  for _, side in ipairs(sides) do
    local names = add_motors(each, model, { load = "base", side = side, bridge = parts.mc29 {} }, math.huge)
    local wheels = base[side:match("left") or "right"]
    table.move(names, 1, each, #wheels + 1, wheels)
  end
  local mass = count * between(1, 1.8) * (model == "vex393" and 1 or 0.7)
  loads.base = { kind = kind, mass = mass, radius = 0.0508, track = 0.35, friction = mass * between(0.4, 0.9),
    scrub = mass * between(0.05, 0.15) }
  local leg, angle = between(0.6, 2), between(0.8, 3)
  return function(sim)
    move.heading(sim, base, 0)
    move.distance(sim, base, leg)
  end, function(sim)
    move.distance(sim, base, -leg)
    move.heading(sim, base, angle)
  end
end

-- A loaded stroke takes about half as long again as a free one.
local function joint(name, number, gear, from, to, per_radian)
  local stroke = 1.5 * (loads[name].max_position - loads[name].min_position) / per_radian * gear / FREE_SPEED
  local mechanism = { load = name, motors = add_motors(number, "vex393", { load = name, gear = gear },
    stroke) }
  local tolerance = (to - from) / 20
  return function(sim) move.position(sim, mechanism, from, { tolerance = tolerance, effort = 0.6 }) end,
    function(sim) move.position(sim, mechanism, to, { tolerance = tolerance, hold = 0.15 }) end
end

local function arm(number)
  local gear = pick(5, 7)
  local torque = between(0.08, 0.25) * STALL_TORQUE * gear * number
  local bands = pick(0, between(0.3, 1)) * torque
  loads.arm = { kind = "arm", mass = (0.8 * torque + bands) / (GRAVITY * 0.4), length = 0.4, torque = -bands,
    friction = 0.2 * torque, position = -0.6, min_position = -0.6, max_position = 1.1 }
  return joint("arm", number, gear, -0.5, between(0.3, 1), 1)
end

local function lift(number)
  local gear, radius = pick(1, 1.67), 0.025
  local force = between(0.08, 0.25) * STALL_TORQUE * gear * number / radius
  loads.lift = { kind = "lift", mass = 0.7 * force / GRAVITY, radius = radius, friction = 0.3 * force,
    min_position = 0, max_position = 0.5 }
  return joint("lift", number, gear, 0.03, between(0.25, 0.45), radius)
end

local function roller(number)
  loads.roller = { kind = "inertia", inertia = 0.001 * number, viscous = 0.005 * number,
    friction = between(0.03, 0.15) * number }
  local names = add_motors(number, pick("vex393", "vex393_speed"), { load = "roller" }, math.huge)
  local function roll(command, seconds)
    return function(sim)
      routine.command(sim, names, command)
      sim:wait(seconds)
      routine.command(sim, names, 0)
    end
  end
  return roll(1, between(1, 3)), roll(-1, between(0.5, 1))
end

-- It closes on a piece, and grips it at a modest command.
local function claw()
  local gear, grip = pick(1, 3), between(0.15, 0.25)
  loads.claw = { kind = "inertia", inertia = 0.002, friction = 0.05, min_position = 0, max_position = 0.8 }
  local names = add_motors(1, "vex393", { load = "claw", gear = gear }, 1.5 * 0.8 * gear / FREE_SPEED)
  local function run_to(direction, stop, hold)
    return function(sim)
      routine.command(sim, names, direction)
      routine.wait_until(sim, function() return math.abs(sim:get("loads.claw.position") - stop) < 0.05 end)
      routine.command(sim, names, hold)
    end
  end
  return run_to(1, 0.8, grip), run_to(-1, 0, 0)
end

local fetching, delivering = {}, {}
local function add(mechanism, ...)
  fetching[#fetching + 1], delivering[#delivering + 1] = mechanism(...)
end

add(drive)
for _, kinds in ipairs { { arm, lift }, { roller, claw }, { lift, claw } } do
  local mechanism, number = pick(table.unpack(kinds)), math.min(random(2), 10 - count)
  local has_one = mechanism == lift and loads.lift or mechanism == claw and loads.claw
  if random() < 0.7 and number > 0 and not has_one then
    add(mechanism, number)
  end
end

local pause, steps = between(0.3, 1.5), 0 -- s that the driver takes to line up
return {
  duration = 120,
  controller = { kind = "hysteresis", belief = "tolerances", sensors = { count_noise = noise } },
  tolerances = { ambient = { between = { 18, 32 } } },
  batteries = { main = parts.vex_nimh_3000 {} },
  banks = { a = parts.cortex_bank {}, b = parts.cortex_bank {} },
  motors = motors,
  loads = loads,
  script = function(sim)
    while true do
      for _, tasks in ipairs { fetching, delivering } do
        routine.parallel(sim, table.unpack(tasks))
        steps = steps + 1
        sim:wait(pause)
      end
    end
  end,
  score = function() return steps / 2 end,
}
