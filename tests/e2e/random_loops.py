"""Seeded random control loops on one motor, each tuned as a textbook would tune it."""

from random_plants import Dice
from rigs import Code

SAMPLES = 100  # of a run, at which two are compared

# A PI loop, with a derivative of the measurement, and a step of its target halfway through.
STEP = """(function()
    local sum, last = 0, nil
    return function(time, measured)
      local miss = (time < %(half)r and %(first)r or %(second)r) - measured
      local slope = (measured - (last or measured)) / %(period)r
      local wanted = %(kp)r * miss + %(ki)r * (sum + miss * %(period)r) - %(kd)r * slope
      local command = math.max(%(least)r, math.min(1, wanted))
      sum, last = sum + (command == wanted and miss * %(period)r or 0), measured
      return command
    end
  end)()"""

IN_SCRIPT = """local step = %s
    while true do
      sim:command("m", step(sim:time(), sim:get("%s")))
      sim:wait(%r)
    end"""

IN_CONTROLLER = """(function()
    local step = %s
    return function(tick) tick.command.m = step(tick.time, tick.current.m) end
  end)()"""


def plant(dice):
    """A gearmotor of 6 to 48 V. Its L/R is from half a PWM period to forty of them."""
    volts, frequency = dice.choice([6, 12, 24, 48]), dice.choice([1000, 2000, 4000, 8000, 16000, 20000])
    ohms, ke = volts / dice.spread(3, 60), volts / dice.spread(10, 300)
    lag = dice.spread(0.5, 40) / frequency
    mechanical = max(dice.spread(0.01, 0.2), 8 * lag)
    stall_torque = ke * volts / ohms
    bridge = {"mode": dice.choice(["synchronous", "diode"]), "align": dice.choice(["edge", "center"]),
              "frequency": frequency, "switch_resistance": 0.02 * ohms, "diode_drop": 0.6}
    motor = {"resistance": ohms, "inductance": lag * ohms, "ke": ke, "bridge": bridge,
             "inertia": mechanical * ke**2 / ohms, "friction": dice.or_zero(0.005, 0.05) * stall_torque}
    bank = dice.choice([{}, {"capacitance": dice.spread(2e-4, 4e-3), "esr": dice.spread(0.01, 0.1)}])
    table = {"batteries": {"b": {"voltage": volts, "resistance": dice.or_zero(0.01, 0.1) * ohms}},
             "banks": {"a": bank}, "motors": {"m": motor},
             "loads": {"l": {"kind": "inertia", "viscous": dice.uniform(0.02, 0.2) * ke**2 / ohms}}}
    return table, lag, mechanical


def tuned(dice, kind, table, lag, mechanical, period):
    """The gains, the size of the target, and the loop's bandwidth in rad/s."""
    motor, volts = table["motors"]["m"], table["batteries"]["b"]["voltage"]
    if kind == "current":
        bandwidth, gain = dice.uniform(0.05, 0.4) / period, volts / motor["resistance"]
        return (bandwidth * lag / gain, bandwidth / gain, 0), dice.uniform(0.1, 0.4) * gain, bandwidth
    bandwidth = min(dice.uniform(0.05, 0.3) / (period + lag), 10 / mechanical)
    gain = volts / motor["ke"]
    if kind == "speed":
        return (bandwidth * mechanical / gain, bandwidth / gain, 0), dice.uniform(0.1, 0.6) * gain, bandwidth
    return ((bandwidth / gain, 0, bandwidth * mechanical / gain), dice.uniform(0.3, 1) * gain / bandwidth,
            bandwidth)


def loop(seed):
    """The scenario, its script and the signal that it controls. It runs at 50 Hz to the PWM rate."""
    dice = Dice(f"loop {seed}")
    table, lag, mechanical = plant(dice)
    frequency = table["motors"]["m"]["bridge"]["frequency"]
    kind = dice.choice(["current", "speed", "position"])
    rate = dice.spread(50, frequency)
    period = dice.choice([1 / frequency, round(frequency / rate) / frequency, 1 / round(rate)])
    (kp, ki, kd), target, bandwidth = tuned(dice, kind, table, lag, mechanical, period)

    # Each sample is a mean over whole PWM periods.
    between = max(round(16 / bandwidth / SAMPLES * frequency), 1) / frequency
    table |= {"duration": SAMPLES * between, "record": {"period": between}}
    step = STEP % {"half": SAMPLES * between / 2, "first": target, "second": dice.uniform(0.4, 1.5) * target,
                   "period": period, "kp": kp, "ki": ki, "kd": kd, "least": -1 if kind == "position" else 0}
    if kind != "current":
        return table, IN_SCRIPT % (step, f"loads.l.{kind}", period), f"loads/l/{kind}"
    free_speed = table["batteries"]["b"]["voltage"] / table["motors"]["m"]["ke"]
    table["loads"]["l"] = {"kind": "speed", "speed": dice.or_zero(0.05, 0.3) * free_speed}
    sensing = dice.choice(["sensor", "sensor", "current_mean", "current_mean"])
    if sensing != "sensor":
        return table, IN_SCRIPT % (step, f"motors.m.{sensing}", period), "motors/m/current_mean"
    table["motors"]["m"]["current_sensor"] = {"sample": dice.choice([0.5, 0, dice.random()])}
    table["controller"] = {"kind": "lua", "period": period, "step": Code(IN_CONTROLLER % step)}
    return table, "", "motors/m/current_mean"
