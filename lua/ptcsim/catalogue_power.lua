-- The library's bridges, banks and batteries. ptcsim.catalogue explains the layout.
local units = require "ptcsim.units"

local LIBRARY = "Smart Motor Library (github.com/jpearman/smartMotorLib)"
local BATTERY_TESTS = "measured, vexforum.com thread 17800"

local VEX_SWITCHES = {
  source = LIBRARY .. ": 0.3 ohm outside the motor, of which battery and bank take 0.1",
  switch_resistance = 0.1,
}

local VEX_DIODES = { source = LIBRARY, mode = "diode", diode_drop = 0.75 }
local DC_LINK = { source = "assumption", capacitance = 470e-6, esr = 0.05 }

local CORTEX_RESET = {
  source = "assumption: the Cortex resets on a very low battery",
  brownout_voltage = 3.5, recovery_voltage = 5, recovery_time = 1,
}

local FRESH_NIMH = {
  source = BATTERY_TESTS .. ": 7.8 to 8.0 V fresh",
  voltage = 7.9, tolerances = { voltage = { absolute = 0.1 } },
}

local AGEING = {
  source = "assumption: from new to a season old",
  tolerances = { resistance = { relative = { 0, 0.5 } }, capacity = { relative = { -0.2, 0 } } },
}

return {
  bridge = {
    {
      name = "cortex_port", summary = "Cortex ports 1 and 10: duty follows the command at once",
      VEX_DIODES, { source = LIBRARY, frequency = 1150 }, VEX_SWITCHES,
    },
    {
      name = "mc29", summary = "Motor Controller 29, for Cortex ports 2 to 9 and the expander",
      VEX_DIODES, VEX_SWITCHES,
      {
        source = "measured, vexforum.com threads 29999 and 21687",
        frequency = 1140, free_running = true, full_command = units.vex_command(84),
        frame = 0.018, latency = 0.015,
      },
      {
        source = "measured, vexforum.com threads 21687 and 29607: a free motor is still below about 15",
        deadband = units.vex_command(15),
      },
    },
  },
  bank = {
    {
      name = "cortex_bank", summary = "Cortex ports 1 to 5, or 6 to 10, behind one fuse",
      uses = { ptc = "hr16_400" }, DC_LINK,
    },
    {
      name = "power_expander", summary = "VEX power expander: four ports behind one fuse",
      uses = { ptc = "hr16_400" }, DC_LINK,
    },
  },
  battery = {
    {
      name = "vex_nimh_3000", summary = "VEX 7.2 V NiMH pack, 3000 mAh",
      FRESH_NIMH, { source = BATTERY_TESTS, resistance = 0.08, capacity = units.amp_hours(2.74) },
      {
        source = BATTERY_TESTS .. ": at 4 A, 7.34 V after 5 min and 7.30 V after 10; "
          .. "an assumption below 75 % charge",
        curve = { { 0, 0.76 }, { 0.05, 0.88 }, { 0.15, 0.93 }, { 0.757, 0.9646 }, { 0.878, 0.9696 },
          { 1, 1 } },
      },
      CORTEX_RESET, AGEING,
    },
    {
      name = "vex_nimh_2000", summary = "VEX 7.2 V NiMH pack, 2000 mAh",
      FRESH_NIMH, { source = BATTERY_TESTS, resistance = 0.24, capacity = units.amp_hours(1.6) },
      {
        source = BATTERY_TESTS .. ": at 4 A, 6.5 V after 5 min; an assumption below 79 % charge",
        curve = { { 0, 0.76 }, { 0.05, 0.87 }, { 0.15, 0.91 }, { 0.792, 0.9443 }, { 1, 1 } },
      },
      CORTEX_RESET, AGEING,
    },
    {
      name = "frc_battery", summary = "FRC 12 V lead-acid battery, 18 Ah",
      {
        source = "WPILib: outputs off below 6.3 V and on above 7.5 V",
        brownout_voltage = 6.3, recovery_voltage = 7.5,
      },
      {
        source = "fitted to three robots' logs (docs/validation.md); WPILib's least is 0.011 ohm, "
          .. "and the upper end is an assumption",
        resistance = 0.0195, tolerances = { resistance = { absolute = { -0.0085, 0.0055 } } },
      },
      {
        source = "assumption",
        voltage = 12.7, capacity = units.amp_hours(18), recovery_time = 0.02,
        curve = { { 0, 0.83 }, { 0.1, 0.91 }, { 1, 1 } },
      },
    },
  },
}
