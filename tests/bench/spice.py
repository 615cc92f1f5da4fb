"""Solves a scenario's plant with ngspice, as an independent reference and as a peer for speed.

A case is a scenario's table as a dict, with `commands` in place of `script`: a list of
[time, motor, command]. If it has `record.from`, its figures start there, and include each bus's ripple.
"""

import math
import re
import subprocess
import tempfile
from pathlib import Path
from typing import Any

Table = dict[str, Any]

WINDOW = 0.1  # figures cover the last 0.1 s: a whole number of PWM periods in every case
EDGE = 2e-9  # rise and fall time of a gate signal
LEAK = 2e4  # ohm across a winding's inductance, which helps ngspice where a diode stops its current


def _ptc(name: str, a: str, b: str, ptc: Table | None, ambient: float) -> list[str]:
    """A fuse between nodes a and b; node t_<name> carries its temperature."""
    if ptc is None:
        return [f"Vshort_{name} {a} {b} 0"]
    t = f"t_{name}"
    r = f"({ptc['r0']}*(1+{ptc.get('slope', 0)}*(V({t})-25)))"
    return [
        f"Bptc_{name} {a} {b} I=V({a},{b})/{r}",
        f"Bheat_{name} 0 {t} I=V({a},{b})*V({a},{b})/{r}-{ptc['dissipation']}*(V({t})-{ambient})",
        f"Cheat_{name} {t} 0 {ptc['heat_capacity']} ic={ambient}",
    ]


def _gates(bridge: Table, duty: float) -> dict[str, float | tuple[float, bool]]:
    """Each switch's gate: a constant, or (fraction of the period, inverted)."""
    if bridge["mode"] == "synchronous":
        common = bridge.get("common_mode", 0.5)
        a, b = common + duty / 2, common - duty / 2
        return {"ah": (a, False), "al": (a, True), "bh": (b, False), "bl": (b, True)}
    chopped, held = ("ah", "bl") if duty > 0 else ("bh", "al")
    gates: dict[str, float | tuple[float, bool]] = dict.fromkeys(("ah", "al", "bh", "bl"), 0.0)
    if duty:
        gates[chopped], gates[held] = (abs(duty), False), 1.0
    return gates


def _pulse(bridge: Table, gate: float | tuple[float, bool]) -> str:
    if not isinstance(gate, tuple):
        return str(gate)
    width, inverted = gate
    low, high = (1, 0) if inverted else (0, 1)
    if width <= 1e-12 or width >= 1 - 1e-12:
        return str(high if width > 0.5 else low)
    period = 1 / bridge["frequency"]
    start = bridge.get("phase", 0) + ((1 - width) / 2 if bridge.get("align") == "center" else 0)
    return f"pulse({low} {high} {start * period} {EDGE} {EDGE} {width * period - EDGE} {period})"


def _torque(name: str, motor: Table) -> str:
    """The motor's gears keep kt / ke of the power, whichever way it flows."""
    ke, kt, gear = motor["ke"], motor.get("kt", motor["ke"]), motor.get("gear", 1)
    current, shaft = f"I(Vi_{name})", f"w_{motor['load']}"
    if kt == ke:
        return f"F_{name} 0 {shaft} Vi_{name} {kt * gear}"
    driven = f"{current}*V({shaft})*{gear}<0"
    return f"Btorque_{name} 0 {shaft} I={gear}*{current}*({driven} ? {ke * ke / kt} : {kt})"


def _motor(name: str, motor: Table, case: Table, leak: float) -> list[str]:
    bridge, bus = motor["bridge"], f"bus_{motor['bank']}"
    steps = [(t, duty) for t, who, duty in case["commands"] if who == name]
    ends = [t for t, _ in steps[1:]] + [1e9]
    lines = [f".model sw_{name} sw vt=0.5 ron={bridge['switch_resistance']} roff=1e6"]
    for switch in ("ah", "al", "bh", "bl"):
        tag, leg = f"{name}_{switch}", f"{switch[0]}_{name}"
        top, bottom = (bus, leg) if switch[1] == "h" else (leg, "0")
        if len(steps) == 1:
            lines.append(f"Vg_{tag} g_{tag} 0 {_pulse(bridge, _gates(bridge, steps[0][1])[switch])}")
        else:
            terms = []
            for k, ((start, duty), end) in enumerate(zip(steps, ends)):
                lines.append(f"Vg{k}_{tag} g{k}_{tag} 0 {_pulse(bridge, _gates(bridge, duty)[switch])}")
                terms.append(f"V(g{k}_{tag})*(time>={start})*(time<{end})")
            lines.append(f"Bg_{tag} g_{tag} 0 V={'+'.join(terms)}")
        lines.append(f"S_{tag} {top} {bottom} g_{tag} 0 sw_{name}")
        if bridge["mode"] == "diode":
            lines.append(f"Bd_{tag} {bottom} {top} I=uramp(V({bottom},{top})-{bridge['diode_drop']})/2e-4")
    return lines + _ptc(name, f"a_{name}", f"p_{name}", motor.get("ptc"), case["ambient"]) + [
        f"R_{name} p_{name} q_{name} {motor['resistance']}",
        f"L_{name} q_{name} r_{name} {motor['inductance']} ic=0",
        f"Rleak_{name} q_{name} r_{name} {leak}",
        f"Vi_{name} r_{name} e_{name} 0",
        f"E_{name} e_{name} b_{name} w_{motor['load']} 0 {motor['ke'] * motor.get('gear', 1)}",
        _torque(name, motor),
    ]


def _probes(case: Table) -> dict[str, tuple[str, str]]:
    """Trace path -> (how the window is reduced, ngspice vector)."""
    probes = {}
    for name in case["batteries"]:
        probes[f"batteries/{name}/current_mean"] = ("avg", f"i(Vi_{name})")
    for name, bank in case["banks"].items():
        probes[f"banks/{name}/current_rms"] = ("rms", f"i(Vi_{name})")
        if "capacitance" in bank:
            probes[f"banks/{name}/capacitor_current_rms"] = ("rms", f"i(Vc_{name})")
        if "from" in case.get("record", {}):
            probes[f"banks/{name}/voltage_peak_to_peak"] = ("pp", f"v(bus_{name})")
    for name in case["motors"]:
        probes[f"motors/{name}/current_mean"] = ("avg", f"i(Vi_{name})")
        probes[f"motors/{name}/current_rms"] = ("rms", f"i(Vi_{name})")
    for group in ("banks", "motors"):
        for name, part in case[group].items():
            if "ptc" in part:
                probes[f"{group}/{name}/ptc_temperature"] = ("end", f"v(t_{name})")
    for name, load in case["loads"].items():
        if load["kind"] == "inertia":
            probes[f"loads/{name}/speed"] = ("end", f"v(w_{name})")
    return probes


def netlist(case: Table, steps_per_period: int, leak: float = LEAK) -> str:
    lines = ["ptcsim reference"]
    for name, battery in case["batteries"].items():
        lines += [
            f"V_{name} oc_{name} 0 {battery['voltage']}",
            f"R_{name} oc_{name} x_{name} {battery['resistance']}",
            f"Vi_{name} x_{name} z_{name} 0",
            f"L_{name} z_{name} out_{name} {battery['inductance']} ic=0" if "inductance" in battery
            else f"Vz_{name} z_{name} out_{name} 0",
        ]
    for name, bank in case["banks"].items():
        lines += [f"Vi_{name} out_{bank['battery']} in_{name} 0"]
        lines += _ptc(name, f"in_{name}", f"bus_{name}", bank.get("ptc"), case["ambient"])
        lines += [f"Iaux_{name} bus_{name} 0 {bank.get('auxiliary_current', 0)}"]
        if "capacitance" in bank:
            volts = case["batteries"][bank["battery"]]["voltage"]
            lines += [
                f"Vc_{name} y_{name} bus_{name} 0",
                f"Resr_{name} y_{name} c_{name} {bank['esr']}",
                f"C_{name} c_{name} 0 {bank['capacitance']} ic={volts}",
            ]
    for name, load in case["loads"].items():
        if load["kind"] == "speed":
            lines.append(f"Vw_{name} w_{name} 0 {load['speed']}")
        else:
            lines.append(f"Cw_{name} w_{name} 0 {load['inertia']} ic=0")
            torque = f"{load.get('viscous', 0)}*V(w_{name})+{load.get('torque', 0)}"
            lines.append(f"Bw_{name} w_{name} 0 I={torque}")
    for name, motor in case["motors"].items():
        lines += _motor(name, motor, case, leak)
    step = 1 / max(m["bridge"]["frequency"] for m in case["motors"].values()) / steps_per_period
    end, probes = case["duration"], _probes(case).values()
    start = case.get("record", {}).get("from", end - WINDOW)
    lines += [".options method=gear", ".control",
              "save " + " ".join(sorted({v for _, v in probes}))]
    lines.append(f"tran {step} {end + step} {start - step} {step} uic")
    for k, (how, vector) in enumerate(probes):
        span = f"find {vector} at={end}" if how == "end" else f"{how} {vector} from={start} to={end}"
        lines.append(f"meas tran figure{k} {span}")
    return "\n".join(lines + [".endc", ".end", ""])


def solve(case: Table, steps_per_period: int = 400, leak: float = LEAK) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "case.cir")
        path.write_text(netlist(case, steps_per_period, leak))
        done = subprocess.run(["ngspice", "-b", path], capture_output=True, text=True)
    found = dict(re.findall(r"^figure(\d+)\s*=\s*(\S+)", done.stdout, re.M))
    probes = _probes(case)
    if len(found) != len(probes) or "aborted" in done.stderr:
        raise RuntimeError("ngspice gave no result:\n" + done.stderr[-800:])
    figures = {path: float(found[str(k)]) for k, path in enumerate(probes)}
    assert all(map(math.isfinite, figures.values()))
    return figures
