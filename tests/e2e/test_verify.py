"""`run --verify` catches a run that is wrong, and passes one that is only sensitive."""

import json

import pytest

from harness import CASES, SANITIZED, SCENARIOS, ptcsim, ptcsim_json, sets
from rigs import COASTING, MOTOR, Code, dyno, write

SUPPLY = {"batteries": {"b": {"voltage": 8}}, "banks": {"a": {}}}


def verified(scenario, *assignments, status=0):
    return ptcsim_json("run", scenario, "--no-trace", "--verify", *sets(*assignments),
                       status=status)["verify"]


@pytest.mark.parametrize("solver", ["solver=cvode", "solver=fast"])
def test_it_names_what_averaged_pwm_got_wrong_with_both_values(solver):
    found = verified(CASES / "hunting.lua", solver, "pwm=averaged", status=1)
    assert found["agrees"] is False
    assert "With switched PWM, the metric breakaway is 0.64, not 2.01." in found["differences"]


def test_it_compares_the_bus():
    found = " ".join(verified(CASES / "plant/hot_plug.lua", "pwm=averaged", status=1)["differences"])
    assert "highest_voltage of banks.b is 90.8" in found


def test_a_steep_figure_is_not_excused_as_sensitive():
    found = verified(CASES / "plant/gearhead.lua", "pwm=averaged", status=1)
    assert any("the metric amps is 0.14" in text for text in found["differences"])


def test_a_metric_that_has_died_away_raises_no_alarm(tmp_path):
    load = {"kind": "inertia", "inertia": 1e-3, "viscous": 0.03, "speed": 1000}
    speed = Code('function(sim) return sim:get("loads.l.speed") end')
    scenario = write(tmp_path / "s.lua", SUPPLY | {"duration": 0.5, "loads": {"l": load},
                                                   "motors": {"m": COASTING}, "metrics": {"speed": speed}})
    assert verified(scenario, "accuracy=0.1")["agrees"]


def test_it_catches_a_tolerance_that_is_too_loose(tmp_path):
    """A spring with no damping keeps its swing, which a sloppy solver does not."""
    spring = {"kind": "inertia", "inertia": 1, "stiffness": 400, "position": 1}
    energy = Code('function(sim) return 400 * sim:get("loads.l.position")^2 + sim:get("loads.l.speed")^2 end')
    scenario = write(tmp_path / "s.lua", SUPPLY | {"duration": 10, "loads": {"l": spring}, "score": energy,
                                                   "motors": {"m": COASTING}})
    found = verified(scenario, "accuracy=0.01", status=1)
    assert any("With a tighter tolerance, score is" in text for text in found["differences"])
    assert verified(scenario, "accuracy=300")["agrees"]


def test_a_chaotic_script_raises_no_alarm_and_prints_only_once(tmp_path):
    """Its commands follow the logistic map, which doubles any difference at each step."""
    script = """print("hello")
      local x = 0.3
      for _ = 1, 60 do
        sim:command("m", x); sim:wait(0.02)
        x = math.min(sim:get("motors.m.current_mean") / 4, 1); x = 3.9 * x * (1 - x); last = x
      end"""
    scenario = write(tmp_path / "s.lua",
                     SUPPLY | {"duration": 1.3, "loads": {"l": dyno(0)}, "motors": {"m": MOTOR},
                               "score": Code("function() return last end")}, script)
    done = ptcsim("run", scenario, "--no-trace", "--verify")
    assert "The result holds." in done.stdout and "With CVODE, score is" in done.stdout
    assert done.stderr.count("hello") == 1


def test_it_changes_neither_the_summary_nor_the_trace(tmp_path):
    plain, checked = [ptcsim("run", CASES / "current_loop.lua", "-o", tmp_path / f"{k}.h5", "--json", *flags)
                      for k, flags in enumerate(([], ["--verify"]))]
    assert json.loads(checked.stdout) == json.loads(plain.stdout) | {"verify": {"agrees": True,
                                                                                "differences": []}}
    assert (tmp_path / "0.h5").read_bytes() == (tmp_path / "1.h5").read_bytes()


@pytest.mark.skipif(SANITIZED, reason="switched PWM is too slow there")
@pytest.mark.parametrize("name", ["match", "gearing", "ripple"])
def test_a_shipped_scenario_holds(name):
    assert verified(SCENARIOS / f"{name}.lua") == {"agrees": True, "differences": []}


@pytest.mark.skipif(SANITIZED, reason="switched PWM is too slow there")
def test_a_held_arm_keeps_its_score_and_its_margins():
    """Ripple lets it creep off its stop, after which the limiter holds it with another current."""
    differences = verified(SCENARIOS / "arm_hold.lua", status=(0, 1))["differences"]
    assert all(text.startswith("With switched PWM") for text in differences)
    assert not [text for text in differences if any(word in text for word in ("score", "margin", "trip"))]
