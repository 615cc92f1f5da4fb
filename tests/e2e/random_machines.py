"""Seeded random machines of ordinary proportions, which mix every field of the plant.

They run for 10 ms to a minute, open-loop or closed, and state neither `pwm` nor `solver`. To bound
the cost of the switched reference, no bridge makes more than MOST_PERIODS periods.
"""

import math

from random_plants import CORNERS, Dice
from rigs import G, Code, lua

MOST_PERIODS = 150000
FREQUENCIES = [500, 1000, 1150, 2000, 4000, 8000, 16000, 20000, 32000]
TURNING = ("inertia", "flywheel", "arm")
DRIVES = ("drivetrain", "mecanum", "x_drive")


def maybe(dice, probability, **fields):
    return fields if dice.chance(probability) else {}


def fuse(dice, amps, ohms, duration):
    """It holds about `amps`, and warms over about the run's length."""
    model = dice.choice(["constant", "linear", "exponential", "steinhart_hart", "polymer", "polymer",
                         "breaker"])
    dissipation = amps**2 * ohms * 1.5 / 75
    capacity = dissipation * max(duration, 0.3) * dice.spread(0.2, 3)
    part = {"model": model, "r0": ohms, "dissipation": dissipation, "heat_capacity": capacity,
            "hold_factor": dice.uniform(0.8, 1.2), "time_factor": dice.spread(0.7, 1.4),
            "trip_temperature": dice.uniform(95, 125)} | maybe(dice, 0.2, temperature=dice.uniform(30, 80))
    if model == "steinhart_hart":
        return part | {"a": 2.9e-3, "b": -8e-4, "c": -1e-6}
    part |= {} if model == "constant" else dice.choice([{"slope": dice.uniform(0, 0.01)},
                                                        {"resistance_ratio": dice.uniform(1, 4)}])
    if model in ("polymer", "breaker"):
        part |= maybe(dice, 0.6, coating_capacity=capacity * dice.spread(1, 5),
                      coupling=dissipation * dice.spread(1, 20))
    if model == "polymer":
        part |= {"knee_decades": dice.uniform(3, 5), "knee_width": dice.uniform(15, 30),
                 "post_trip": dice.uniform(1, 1.5)}
    if model == "breaker":
        part |= {"resets": dice.chance(0.7)} | maybe(dice, 0.5, reset_temperature=dice.uniform(50, 85))
    return part


def battery(dice, volts, amps, duration):
    part = {"voltage": volts, "resistance": dice.or_zero(0.01, 0.15, 0.1) * volts / amps}
    part |= maybe(dice, 0.25, inductance=dice.spread(1e-7, 1e-5))
    part |= maybe(dice, 0.3, capacity=amps * duration * dice.spread(1, 30), charge=dice.uniform(0.5, 1),
                  curve=[[0, 0.75], [0.2, 0.92], [1, 1]])
    part |= maybe(dice, 0.2, brownout_voltage=volts * dice.uniform(0.5, 0.75), recovery_voltage=0.8 * volts,
                  brownout_delay=dice.or_zero(1e-3, 0.05), recovery_time=dice.spread(0.02, 0.5))
    part |= maybe(dice, 0.1, ptc=fuse(dice, amps * dice.spread(0.4, 2), 0.01 * volts / amps, duration))
    return part | {"one_way": dice.chance(0.08)}


def bank(dice, source, amps, frequency, duration):
    ohms = source["voltage"] / amps
    part = maybe(dice, 0.3, auxiliary_current=amps * dice.spread(0.002, 0.05))
    part |= maybe(dice, 0.35, ptc=fuse(dice, amps * dice.spread(0.3, 1.5), 0.015 * ohms, duration))
    if source["one_way"] or "inductance" in source or dice.chance(0.6):
        part |= {"capacitance": dice.spread(0.3, 60) / (frequency * ohms),
                 "esr": dice.spread(0.003, 0.08) * ohms}
    return part


def bridge(dice, frequency, ohms, amps):
    part = {"mode": dice.choice(["diode", "synchronous"]), "align": dice.choice(["edge", "center"]),
            "frequency": frequency * dice.choice([1] * 8 + [0.5, dice.uniform(0.6, 1)]),
            "phase": dice.choice([0, dice.random()]), "free_running": dice.chance(0.2),
            "idle": dice.choice(["natural", "natural", "brake", "coast"]),
            "switch_resistance": dice.or_zero(0.005, 0.05) * ohms, "diode_drop": dice.uniform(0.3, 1)}
    if part["mode"] == "synchronous":
        part |= maybe(dice, 0.3, common_mode=dice.uniform(0.35, 0.65))
        part |= maybe(dice, 0.4, dead_time=dice.spread(5e-8, 1e-6))
    part |= maybe(dice, 0.15, deadband=dice.uniform(0.02, 0.15), full_command=dice.uniform(0.65, 1))
    part |= maybe(dice, 0.15, frame=dice.choice([1 / part["frequency"], dice.spread(1e-3, 0.02)]))
    part |= maybe(dice, 0.15, latency=dice.spread(1e-5, 0.015))
    part |= maybe(dice, 0.1, current_limit=amps * dice.uniform(0.2, 0.8))
    return part | maybe(dice, 0.06, supply_limit=amps * dice.uniform(0.15, 0.6))


def load(dice, torque, speed, duration):
    """Sized for a stall `torque` and a free `speed` at its own shaft."""
    kind = dice.choice(["speed", "inertia", "inertia", "flywheel", "arm", "lift", "drivetrain",
                        dice.choice(DRIVES)])
    if kind == "speed":
        return {"kind": kind, "speed": dice.choice([0, dice.uniform(-1.1, 1.1) * speed])}
    inertia = dice.spread(0.005, 0.5) * torque / speed
    radius = 1 if kind in TURNING else dice.uniform(0.5, 3) / speed
    force, pace = torque / radius, speed * radius
    part = {"kind": kind, "friction": dice.or_zero(0.005, 0.15, 0.3) * force,
            "viscous": dice.or_zero(0.01, 0.3, 0.4) * force / pace}
    part |= maybe(dice, 0.2, static_friction=part["friction"] * dice.uniform(1, 2))
    reach = pace * min(duration, 2) * dice.uniform(0.1, 0.5)
    if kind in DRIVES:
        mass = inertia / radius**2
        part |= {"mass": mass, "radius": radius, "track": 0.4, "inertia": inertia * dice.spread(0.01, 0.1),
                 "traction": min(dice.spread(0.3, 2) * force / (mass * G), 2),
                 "scrub": dice.or_zero(0.005, 0.03) * force,
                 "body_friction": dice.or_zero(0.01, 0.1, 0.7) * force}
        part |= maybe(dice, 0.3, yaw_inertia=0.03 * mass, slip_speed=dice.spread(0.02, 0.1))
        part |= {} if kind == "drivetrain" else {"wheelbase": dice.uniform(0.3, 0.5)}
        return part | maybe(dice, 0.3, min_x=-reach, max_x=reach, min_y=-reach, max_y=reach)
    part |= {"inertia": inertia} | maybe(dice, 0.2, speed=dice.uniform(-0.5, 0.5) * pace)
    part |= maybe(dice, 0.15, stiffness=force / reach * dice.uniform(0.2, 1), rest_position=0.1 * reach)
    if kind == "flywheel":
        return part | {"drag": dice.spread(0.02, 0.5) * torque / speed**2}
    part |= maybe(dice, 0.25 if kind == "inertia" else 0.8, min_position=-reach, max_position=reach,
                  position=dice.uniform(-0.5, 0.5) * reach)
    weight = dice.uniform(0.03, 0.3) * force
    if kind == "lift":
        return part | {"radius": radius, "mass": weight / G, "force": dice.uniform(-0.5, 0.5) * weight}
    if kind == "arm":
        length = min(0.3, inertia * G / weight)
        return part | {"mass": weight / (G * length), "length": length}
    return part | {"torque": dice.choice([0, weight, -weight])}


def motor(dice, volts, amps, speed, frequency, duration):
    """It turns its load at `speed` when free."""
    ohms, gear = volts / amps, dice.choice([1, dice.spread(1, 30)])
    ke = volts / (speed * gear)
    torque, inertia = ke * amps, dice.or_zero(1e-3, 0.02, 0.3) * ke**2 / ohms
    part = {"resistance": ohms, "inductance": ohms * dice.spread(0.2, 30) / frequency, "ke": ke, "gear": gear,
            "inertia": inertia, "friction": dice.or_zero(0.003, 0.05, 0.4) * torque,
            "bridge": bridge(dice, frequency, ohms, amps)}
    part |= maybe(dice, 0.25, kt=ke * dice.uniform(0.55, 1))
    part |= maybe(dice, 0.25, efficiency=dice.uniform(0.6, 1))
    part |= maybe(dice, 0.1, static_friction=part["friction"] * dice.uniform(1, 2))
    part |= maybe(dice, 0.35, ptc=fuse(dice, amps * dice.spread(0.25, 1), 0.08 * ohms, duration))
    if dice.chance(0.2):
        dissipation = amps**2 * ohms / dice.uniform(100, 400)
        capacity = dissipation * max(duration, 0.3)
        part["winding"] = {"heat_capacity": capacity, "dissipation": dissipation} | maybe(
            dice, 0.5, case_capacity=5 * capacity, coupling=3 * dissipation, temperature=dice.uniform(20, 70))
        part |= maybe(dice, 0.2, derating={"temperature": 55, "current": 0.4 * amps, "step": 10, "off": 100})
    if inertia and dice.chance(0.12):
        omega = dice.spread(100, 3000)
        part["shaft"] = {"stiffness": inertia * omega**2, "damping": inertia * omega * dice.spread(0.05, 1),
                         "backlash": dice.or_zero(0.002, 0.1, 0.5)}
    return part


def add_axis(dice, table, name, amps, frequency):
    """Adds a load and its motors. Returns their names, and the load's free speed."""
    speed, duration = dice.spread(3, 300), table["duration"]
    bank_name = dice.choice(list(table["banks"]))
    volts = table["batteries"][table["banks"][bank_name]["battery"]]["voltage"]
    part = table["loads"][name] = load(dice, volts * amps / speed, speed, duration)
    drives = {"drivetrain": ["left", "right"], "mecanum": CORNERS, "x_drive": CORNERS}
    sides = drives.get(part["kind"], [None])
    pattern = motor(dice, volts, amps / len(sides), speed, frequency, duration)
    names = [f"{name}_{side or 'm'}" for side in sides]
    for own, side in zip(names, sides):
        table["motors"][own] = pattern | {"bank": bank_name, "load": name} | ({"side": side} if side else {})
    return names, speed * part.get("radius", 1)


def open_loop(dice, table, axis):
    """A task that plays a list of commands, and now and then sets a field."""
    name, motors, _ = axis
    duration, count = table["duration"], dice.choice([1, 2, 3, 5, 10, 40])
    lines = []
    for _ in range(count):
        command = dice.choice([0, 1, -1] + [dice.uniform(-1, 1) for _ in range(6)])
        lines += [f'sim:command("{own}", {dice.choice([command] * 4 + [command / 2])!r})' for own in motors]
        lines.append(f"sim:wait({dice.uniform(0.2, 1.6) * duration / count!r})")
        if dice.chance(0.2 / count):
            volts = table["batteries"]["b0"]["voltage"] * dice.uniform(0.85, 1.15)
            lines.append(f'sim:set("batteries.b0.voltage", {volts!r})')
        if table["loads"][name].get("friction") and dice.chance(0.3 / count):
            friction = table["loads"][name]["friction"] * dice.spread(0.3, 4)
            lines.append(f'sim:set("loads.{name}.friction", {friction!r})')
    return "\n".join(lines)


def pi_loop(dice, duration, period, gain, lag, size):
    """Lua for a PI loop on a plant of that gain and lag, and for its target at time t."""
    bandwidth = min(dice.uniform(0.05, 0.4) / period, 5 / lag)
    gains = {"kp": bandwidth * lag / gain, "ki": bandwidth / gain}
    turn = 2 * math.pi * dice.spread(0.7, 10) / duration
    target = dice.choice([f"math.sin({turn!r} * t)", f"(math.sin({turn!r} * t) >= 0 and 1 or 0.3)"])
    return f"pid.new {lua(gains)}", f"{size!r} * {target}"


def tick_period(dice, table, frequency):
    periods = dice.spread(1, 400)
    return min(dice.choice([round(periods), periods]) / frequency, table["duration"] / 20)


def motion_loop(dice, table, axis, frequency):
    """A task that holds the load's speed, or its position through an outer loop."""
    name, motors, free_speed = axis
    period = max(tick_period(dice, table, frequency), table["duration"] / 20000)
    own = table["motors"][motors[0]]
    delay = own["bridge"].get("latency", 0) + own["bridge"].get("frame", 0)
    delay += own["inductance"] / own["resistance"]
    loop, target = pi_loop(dice, table["duration"], period + delay, free_speed, dice.spread(0.005, 0.05),
                           dice.uniform(0.1, 0.7) * free_speed)
    if dice.chance(0.4):
        target = f'{target} - {min(0.02 / (period + delay), 3)!r} * sim:get("loads.{name}.position")'
    return f"""local loop = {loop}
      while true do
        local t = sim:time()
        routine.command(sim, {lua(motors)}, loop:update({target} - sim:get("loads.{name}.speed"), t))
        sim:wait({period!r})
      end"""


def current_loop(dice, table, axis, frequency):
    """Makes the controller hold one motor's current, on its sensor. The others just follow."""
    name = axis[1][0]
    sensor = {"sample": dice.choice([0.5, dice.random()])}
    own = table["motors"][name] = table["motors"][name] | {"current_sensor": sensor}
    period = max(tick_period(dice, table, frequency), table["duration"] / 20000)
    amps = table["batteries"][table["banks"][own["bank"]]["battery"]]["voltage"] / own["resistance"]
    delay = own["bridge"].get("latency", 0) + own["bridge"].get("frame", 0) + 1 / own["bridge"]["frequency"]
    loop, target = pi_loop(dice, table["duration"], period + delay, amps,
                           own["inductance"] / own["resistance"], dice.uniform(0.05, 0.4) * amps)
    table["controller"] = {"kind": "lua", "period": period, "step": Code(f"""(function()
      local loop = {loop}
      return function(tick)
        local t = tick.time
        local command = loop:update({target} - tick.current.{name}, t)
        for _, motor in ipairs {lua(axis[1])} do tick.command[motor] = command end
      end
    end)()""")}


def machine(seed):
    """The scenario, its script, and each load's free speed."""
    dice = Dice(f"machine {seed}")
    duration = dice.spread(0.01, 60)
    frequency = dice.choice([one for one in FREQUENCIES if one * duration <= MOST_PERIODS])
    volts, amps = dice.choice([6, 7.2, 12, 24, 48]), dice.spread(1, 100)
    batteries = {f"b{k}": battery(dice, volts, amps, duration) for k in range(dice.choice([1, 1, 1, 2]))}
    sources = [*batteries, *(["b0"] if dice.chance(0.3) else [])]
    banks = {f"k{k}": bank(dice, batteries[name], amps, frequency, duration) | {"battery": name}
             for k, name in enumerate(sources)}
    table = {"duration": duration, "ambient": dice.uniform(0, 45), "batteries": batteries, "banks": banks,
             "loads": {}, "motors": {}, "record": {"period": duration / 10}}
    axes = [(f"l{k}", *add_axis(dice, table, f"l{k}", amps * dice.spread(0.3, 1), frequency))
            for k in range(dice.choice([1, 1, 2, 3]))]
    tasks = []
    for axis in axes:
        how = dice.choice(["open", "open", "open", "motion", "motion", "current"])
        if how == "current" and "controller" not in table:
            current_loop(dice, table, axis, frequency)
        elif how == "motion" and table["loads"][axis[0]]["kind"] != "speed":
            tasks.append(motion_loop(dice, table, axis, frequency))
        else:
            tasks.append(open_loop(dice, table, axis))
    script = "".join(f", function()\n{task}\nend" for task in tasks)
    return table, f"routine.parallel(sim{script})" if tasks else "", {name: speed for name, _, speed in axes}
