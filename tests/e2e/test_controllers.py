"""The user's own controllers, and what any controller senses."""

import shutil

import h5py
import numpy as np
import pytest

from cortex import compile_plugin
from harness import DATA, ROOT, ptcsim, ptcsim_json, run, sets
from rigs import MOTOR, Code, dyno, write

STALL = DATA / "examples/stall.lua"


def test_the_worked_plugin_saves_a_stalled_motor(tmp_path):
    scenario = shutil.copy(ROOT / "examples/plugin/wall.lua", tmp_path)
    compile_plugin(tmp_path / "stall_guard.so", ROOT / "examples/plugin/stall_guard.c")
    command = "run", "wall.lua", "--no-trace", "--allow-plugin"
    summary = ptcsim_json(*command, cwd=tmp_path)
    assert summary["trips"] == 0
    assert summary["events"] == [{"time": 0.52, "kind": "engage", "source": "motors.m"}]
    assert ptcsim_json(*command, *sets("controller.options.a=20"), cwd=tmp_path)["trips"] == 1
    refused = ptcsim(*command, *sets("controller.options.b=127"), cwd=tmp_path, status=2)
    assert "options.b a command from 0 to 1" in refused.stderr
    assert "--allow-plugin" in ptcsim("run", scenario, "--no-trace", status=2).stderr


@pytest.mark.parametrize("abi", [1, "PTCSIM_PLUGIN_ABI"])
def test_a_plugin_of_either_version_closes_a_current_loop_at_the_pwm_rate(abi, tmp_path):
    (tmp_path / "loop.c").write_text("""#include "ptcsim_plugin.h"
      static void tick(void *state, const ptcsim_inputs *in, const ptcsim_outputs *out) {
        (void)state, out->command[0] = (int16_t)(2500 * (2 - in->current[0]));
      }
      const ptcsim_plugin ptcsim_controller = {.abi = %s, .tick = tick};""" % abi)
    compile_plugin(tmp_path / "loop.so", tmp_path / "loop.c")
    summary = ptcsim_json("run", ROOT / "examples/loops/current.lua", "--no-trace", "--allow-plugin", *sets(
        "controller.kind=plugin", f"controller.plugin={tmp_path / 'loop.so'}", "controller.period=1e-5",
        "motors.m.bridge.frequency=1e5"))
    assert summary["metrics"]["current"] == pytest.approx(2 * 3 / (1 + 3), rel=0.002)  # a loop gain of 3


@pytest.mark.parametrize("source, message", [
    (None, "cannot be loaded"),
    ("int other;", "does not define the symbol ptcsim_controller"),
    ("const ptcsim_plugin ptcsim_controller = {.abi = 7};", "has ABI version 7"),
    ("const ptcsim_plugin ptcsim_controller = {.abi = PTCSIM_PLUGIN_ABI};", "has no tick function"),
    ("""static void tick(void *state, const ptcsim_inputs *in, const ptcsim_outputs *out) {
          (void)state, (void)in, out->banks[0].time_to_trip = 1 / out->banks[0].current;
        }
        const ptcsim_plugin ptcsim_controller = {.abi = PTCSIM_PLUGIN_ABI, .tick = tick};""",
     "not finite"),
])
def test_a_bad_plugin_gets_one_clear_error(source, message, tmp_path):
    plugin = tmp_path / "bad.so"
    if source:
        (tmp_path / "bad.c").write_text(f'#include "ptcsim_plugin.h"\n{source}\n')
        compile_plugin(plugin, tmp_path / "bad.c")
    done = ptcsim("run", STALL, "--no-trace", "--allow-plugin",
                  *sets("controller.kind=plugin", f"controller.plugin={plugin}"), status=2)
    assert message in done.stderr and "bad.so" in done.stderr
    assert len(done.stderr.splitlines()) == 1


def write_supplied(folder, volts, controller, script='sim:command("m", 0)', battery=None, **top):
    """A stalled motor of 2 ohms on an ideal supply."""
    return write(folder / "rig.lua", {
        "duration": 0.01, "batteries": {"s": {"voltage": volts} | (battery or {})}, "banks": {"b": {}},
        "motors": {"m": MOTOR | {"inductance": 1e-3, "bridge": {"frequency": 1e5}}}, "loads": {"w": dyno(0)},
        "controller": controller | {"period": 1e-3},
        "metrics": {"amps": Code('function(sim) return sim:get("motors.m.current") end')}} | top, script)


@pytest.mark.parametrize("volts", [48, 96, 1000])
def test_lua_and_a_plugin_read_any_battery(volts, tmp_path):
    """Each divides by its reading, to put -10 V across the motor."""
    step = Code("function(tick) tick.command.m = -10 / tick.voltage.m end")
    scenario = write_supplied(tmp_path, volts, {"kind": "lua", "step": step})
    assert run(scenario)["metrics"]["amps"] == pytest.approx(-5, rel=0.01)
    (tmp_path / "own.c").write_text("""#include "ptcsim_plugin.h"
      static void tick(void *state, const ptcsim_inputs *in, const ptcsim_outputs *out) {
        (void)state, out->command[0] = (int16_t)(-10000 * PTCSIM_FULL_COMMAND / in->battery_mv[0]);
      }
      const ptcsim_plugin ptcsim_controller = {.abi = PTCSIM_PLUGIN_ABI, .tick = tick};""")
    compile_plugin(tmp_path / "own.so", tmp_path / "own.c")
    scenario = write_supplied(tmp_path, volts, {"kind": "plugin", "plugin": "own.so"})
    summary = ptcsim_json("run", scenario, "--no-trace", "--allow-plugin")
    assert summary["metrics"]["amps"] == pytest.approx(-5, rel=0.01)


LIMITER = {"kind": "predictive"}
UNREADABLE = "batteries.s.voltage gives up to 66 V"


@pytest.mark.parametrize("command", [["run", "--no-trace"], ["check"], ["header"]], ids=" ".join)
@pytest.mark.parametrize("volts, battery", [
    (66, {}), (60, {"tolerances": {"voltage": {"relative": 0.1}}}), (60, {"curve": [[0, 0.8], [1, 1.1]]})])
def test_the_limiter_refuses_a_battery_that_it_cannot_read(command, volts, battery, tmp_path):
    scenario = write_supplied(tmp_path, volts, LIMITER, battery=battery)
    assert UNREADABLE in ptcsim(*command, scenario, status=2).stderr
    ptcsim(*command, scenario, *sets("batteries.s.voltage=59.5"))


def test_the_limiter_refuses_a_battery_that_rises_during_the_run(tmp_path):
    (tmp_path / "log.csv").write_text("time,volts\n0,60\n0.5,66\n1,60\n")
    for change in ({"script": 'sim:wait(0.5) sim:set("batteries.*.voltage", 66)'},
                   {"log": {"file": "log.csv", "inputs": {"batteries.s.voltage": "volts"}}}):
        scenario = write_supplied(tmp_path, 60, LIMITER, duration=1, **change)
        assert UNREADABLE in ptcsim("run", scenario, "--no-trace", status=2).stderr
        assert run(scenario, "controller.kind=none")["complete"]


# A shaft turning at 1000 counts a second, under a controller that shows one reading as its duty.
PROBE = """
local previous = 0
local readings = {
  counts = function(tick) return tick.counts.m / 10000 end,
  voltage = function(tick) return tick.voltage.m / 10 end,
  interval = function(tick) return tick.time - previous end,
}
local params = { reading = "counts", fault = "none" }
return {
  duration = 8, solver = "fast", params = params, record = { period = 0.02, from = 0.01 },
  batteries = { main = { voltage = 7.777, resistance = 0 } }, banks = { a = {} },
  loads = { shaft = { kind = "speed", speed = 2 * math.pi } },
  motors = { m = { resistance = 10, inductance = 0.001, ke = 0.1, encoder = { ticks = 1000 },
                   bridge = { mode = "synchronous", frequency = 1000 } } },
  controller = { kind = "lua", step = function(tick)
    tick.command.m = readings[params.reading](tick)
    previous = tick.time
  end },
  script = function(sim)
    params = sim.params
    sim:wait(1.01)
    sim:set("motors.m.encoder.fault", params.fault)
  end,
}
"""


@pytest.fixture
def sensed(tmp_path):
    """The reading at each of the first 400 ticks."""
    def go(reading, *assignments, seed=0):
        (tmp_path / "probe.lua").write_text(PROBE)
        ptcsim("run", "probe.lua", "--seed", seed, *sets(f"params.reading={reading}", *assignments),
               "-o", "probe.h5", cwd=tmp_path)
        with h5py.File(tmp_path / "probe.h5") as trace:
            scale = {"counts": 10000, "voltage": 10, "interval": 1}[reading]
            return scale * trace["motors/m/duty"][:400]
    return go


TRUE_COUNTS = 20 * np.arange(400)


def test_an_encoder_counts_whole_steps_and_wraps(sensed):
    assert sensed("counts") == pytest.approx(TRUE_COUNTS)
    assert sensed("counts", "motors.m.encoder.ticks=10") == pytest.approx(
        np.round(TRUE_COUNTS / 100))
    assert sensed("counts", "motors.m.encoder.bits=8") == pytest.approx(TRUE_COUNTS.astype(np.int8))


@pytest.mark.parametrize("fault, later", [
    ("zeroed", TRUE_COUNTS - 1000), ("unplugged", 1000), ("reversed", 2000 - TRUE_COUNTS)])
def test_an_encoder_fault_takes_hold_when_it_is_set(fault, later, sensed):
    expected = np.where(TRUE_COUNTS <= 1000, TRUE_COUNTS, later)
    assert sensed("counts", f"params.fault={fault}") == pytest.approx(expected, abs=1e-6)


def test_latency_makes_readings_that_much_older(sensed):
    assert sensed("counts", "controller.sensors.latency=0.047") == pytest.approx(
        np.maximum(TRUE_COUNTS - 47, 0))


def test_the_battery_reading_is_quantised(sensed):
    assert sensed("voltage") == pytest.approx(7.78)
    assert sensed("voltage", "controller.sensors.voltage_step=0.25") == pytest.approx(7.75)


def test_noise_has_its_stated_size_and_follows_the_seed(sensed):
    noisy = "voltage", "controller.sensors.voltage_noise=0.2"
    assert sensed(*noisy).std() == pytest.approx(0.2, rel=0.15)
    assert np.array_equal(sensed(*noisy, seed=5), sensed(*noisy, seed=5))
    assert not np.array_equal(sensed(*noisy, seed=5), sensed(*noisy, seed=6))
    error = sensed("counts", "controller.sensors.count_noise=3") - TRUE_COUNTS
    assert error.std() == pytest.approx(3, rel=0.15)


def test_jitter_lengthens_each_period_by_up_to_its_size(sensed):
    intervals = sensed("interval", "controller.sensors.jitter=0.005")[2:]
    assert 0.02 <= intervals.min() < 0.0205 and 0.0245 < intervals.max() <= 0.025


def test_a_lua_controller_that_lowers_a_command_counts_as_limiting(tmp_path):
    scenario = tmp_path / "sketch.lua"
    scenario.write_text(STALL.read_text().replace(
        'kind = "hysteresis"',
        'kind = "lua", step = function(tick) if tick.time >= 1 then tick.command.m = 0.2 end end'))
    summary = run(scenario, "duration=20")
    assert summary["trips"] == 0
    assert summary["time_limited"] == pytest.approx(19)
