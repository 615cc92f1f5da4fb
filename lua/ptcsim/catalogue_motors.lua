-- The library's motors. ptcsim.catalogue explains the layout.
local datasheet = require "ptcsim.datasheet"
local rpm = require("ptcsim.units").rpm

local LIBRARY = "Smart Motor Library (github.com/jpearman/smartMotorLib)"

-- kt / ke of the 393, for the motors whose torque has no source.
local GEAR_EFFICIENCY = 0.551
local MECHANICAL_TIME_CONSTANT = 0.04 -- s

--- The groups of constants that follow from a datasheet.
---@param source string
---@param sheet ptcsim.Datasheet
---@param fuse_resistance number ohm
local function constants(source, sheet, fuse_resistance)
  local group = datasheet.constants(sheet, fuse_resistance)
  group.source = source
  return group, {
    source = "assumption: a mechanical time constant of 40 ms",
    inertia = MECHANICAL_TIME_CONSTANT * group.ke * group.kt * sheet.stall_current / sheet.voltage,
  }
end

local INDUCTANCE = { source = LIBRARY .. "; doubtful", inductance = 0.65e-3 }
local LOSS_SPREAD = {
  source = "assumption",
  tolerances = { resistance = { relative = 0.1 }, friction = { relative = 0.3 } },
}

---@param source string
local function vex_spread(source)
  return {
    source = source,
    tolerances = { ke = { relative = 0.06 }, kt = { relative = { -0.25, 0 } } },
  }
end

---@param name string
---@param gearing string
---@param free_rpm number
---@param stall_torque number N m
---@param ticks number
local function vex393(name, gearing, free_rpm, stall_torque, ticks)
  local electrical, inertia = constants(
    ("VEX datasheet at 7.2 V: 4.8 A and %g N m stalled (with the fuse's 0.14 ohm), %g rpm free; with the "
      .. "Smart Motor Library's free current of 0.2 A, not the datasheet's 0.37")
      :format(stall_torque, free_rpm),
    { voltage = 7.2, stall_current = 4.8, free_current = 0.2, free_speed = rpm(free_rpm),
      stall_torque = stall_torque },
    0.14)
  return {
    name = name, summary = ("VEX 2-wire motor 393, %s gearing: %g rpm"):format(gearing, free_rpm),
    uses = { ptc = "hr30_090", bridge = "cortex_port" },
    electrical, INDUCTANCE, inertia, { source = LIBRARY, encoder = { ticks = ticks } }, LOSS_SPREAD,
    vex_spread("the gap from the datasheet to measured speed and torque, vexforum.com threads 21868, 21602"),
  }
end

--- A VEX motor known only by its resistance and how it runs free.
---@param entry table the rest of its entry
---@param source string
---@param figures { resistance: number, free_current: number, free_rpm: number, fuse_resistance: number }
local function small_vex_motor(entry, source, figures)
  local stall_current = 7.2 / figures.resistance
  local ke = (7.2 - figures.free_current * figures.resistance) / rpm(figures.free_rpm)
  local electrical, inertia = constants(
    ("%s: %g ohm with its fuse, %g A and %g rpm free at 7.2 V")
      :format(source, figures.resistance, figures.free_current, figures.free_rpm),
    { voltage = 7.2, stall_current = stall_current, free_current = figures.free_current,
      free_speed = rpm(figures.free_rpm),
      stall_torque = GEAR_EFFICIENCY * ke * (stall_current - figures.free_current) },
    figures.fuse_resistance)
  local torque = { source = "assumption: the 393's gear efficiency", kt = electrical.kt }
  local groups = { electrical, torque, inertia, LOSS_SPREAD, vex_spread("assumption: as the 393") }
  return table.move(groups, 1, #groups, #entry + 1, entry)
end

local cim, cim_inertia = constants(
  "CIM datasheet at 12 V, through WPILib: 133 A and 2.42 N m stalled, 2.7 A and 5310 rpm free",
  { voltage = 12, stall_current = 133, free_current = 2.7, free_speed = rpm(5310), stall_torque = 2.42 },
  0)

local CIM_DRIVE = {
  source = "assumption",
  inductance = 60e-6,
  bridge = { mode = "synchronous", frequency = 15000, switch_resistance = 0.002, diode_drop = 0.7,
    free_running = true },
  tolerances = { ke = { relative = 0.05 }, kt = { relative = 0.05 } },
}

local INSTALLED = "fitted to FRC team 1736's log (docs/validation.md): about 0.125 ohm with its wiring"

return {
  vex393("vex393", "torque", 100, 1.67, 627.2),
  vex393("vex393_speed", "speed", 160, 1.04, 392),
  vex393("vex393_turbo", "turbo", 240, 0.70, 261.333),
  small_vex_motor({
    name = "vex269", summary = "VEX 2-wire motor 269: 120 rpm",
    uses = { ptc = "hr16_075", bridge = "cortex_port" },
    INDUCTANCE, { source = LIBRARY, encoder = { ticks = 240.448 } },
  }, LIBRARY, { resistance = 2.5, free_current = 0.18, free_rpm = 120, fuse_resistance = 0.11 }),
  small_vex_motor({
    name = "vex_3wire", summary = "VEX 3-wire motor: 100 rpm, no encoder",
    uses = { ptc = "minismdc075f", bridge = "cortex_port" },
    { source = "assumption: as the 269", inductance = 0.65e-3 },
  }, "assumption, after Siegert", { resistance = 4, free_current = 0.15, free_rpm = 100,
    fuse_resistance = 0.2 }),
  {
    name = "cim", summary = "FRC CIM motor on a synchronous controller: 5310 rpm, no fuse",
    cim, cim_inertia, CIM_DRIVE,
    {
      source = "assumption: from 10 % under the datasheet to beyond cim_installed",
      tolerances = { resistance = { relative = { -0.1, 0.45 } } },
    },
  },
  {
    name = "cim_installed", summary = "The CIM as it acts on a robot, with its wiring and branch breaker",
    cim, cim_inertia, CIM_DRIVE, { source = INSTALLED, resistance = 0.121 },
    {
      source = "assumption: from the bare motor to long, warm wiring",
      tolerances = { resistance = { relative = { -0.25, 0.2 } } },
    },
  },
}
