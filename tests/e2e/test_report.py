"""Reports, as a browser shows them."""

import base64
import json
import re

import h5py
import numpy as np
import pytest
from selenium.webdriver import ActionChains
from selenium.webdriver.common.by import By

from browser import open_page, start_chromium, texts
from harness import CASES, DATA, SCENARIOS, ptcsim, ptcsim_json, run
from rigs import write_rig

STALL = DATA / "examples/stall.lua"
SMALL_FUSE = DATA / "study/warm_stall.lua"

# For each plot, the fraction of its columns in which something has the first line colour, #0072b2.
COLUMNS_DRAWN = """return [...document.querySelectorAll(arguments[0] + " .plot")].map((plot) => {
  const canvas = plot.querySelector("canvas"), {width, height} = canvas, columns = new Set();
  const pixels = canvas.getContext("2d").getImageData(0, 0, width, height).data;
  for (let k = 0; k < pixels.length; k += 4) {
    const [red, green, blue, alpha] = pixels.subarray(k, k + 4);
    const blueLine = red < 60 && blue > 140, orangeLine = red > 200 && green > 70 && green < 115 && blue < 30;
    if (alpha > 128 && (blueLine || orangeLine)) columns.add((k / 4) % width);
  }
  return columns.size / width;
})"""

CELL_CORNERS = """return [...document.querySelectorAll(".cell polygon:not(.unsafe)")].map((cell) =>
  [...cell.points].map(({x, y}) => [x, y]))"""

TIME_LABELS = """return [...document.querySelectorAll("#plots .plot")].map((plot) =>
  [...plot.querySelectorAll(".dygraph-axis-label-x")].map((label) => parseFloat(label.textContent)))"""


@pytest.fixture(scope="module")
def browser():
    with start_chromium() as chromium:
        yield chromium


def report(*inputs):
    page = inputs[0].with_suffix(".html")
    assert ptcsim("report", *inputs, "-o", page).stdout == f"Report: {page}\n"
    return page


def content_of(page):
    return json.loads(re.search(r'type="application/json">(.*?)</script>', page.read_text())[1])


@pytest.fixture(scope="module")
def match(tmp_path_factory):
    trace = tmp_path_factory.mktemp("match") / "match.h5"
    summary = run(SCENARIOS / "match.lua", trace=trace)
    return trace, summary, report(trace)


def test_a_match_opens_with_its_verdict_and_draws_every_plot(browser, match):
    _, summary, page = match
    assert page.stat().st_size < 5e6
    open_page(browser, page)
    closest = min(summary["fuses"], key=lambda fuse: fuse["margin"])
    assert texts(browser, ".verdict h2") == ["No fuse tripped"]
    sentence = f"{closest['source']}, which peaked at {closest['peak_temperature']:.1f} °C"
    assert sentence in texts(browser, ".verdict p")[0]
    assert len(texts(browser, ".fuses tbody tr")) == 13
    assert {"A", "°C", "V", "rad/s"} <= set(texts(browser, "#plots h3 small"))
    assert {"trip 100 °C", "engage 4 s", "release 10 s"} <= set(texts(browser, ".labels span"))
    assert min(browser.execute_script(COLUMNS_DRAWN, "#plots")) > 0.6


def test_zooming_one_plot_moves_the_others(browser, match):
    open_page(browser, match[2])
    whole = browser.execute_script(TIME_LABELS)
    canvas = browser.find_elements(By.CSS_SELECTOR, "#plots .canvas")[1]
    browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", canvas)
    ActionChains(browser, duration=0).click_and_hold(canvas).move_by_offset(200, 0).release().perform()
    zoomed = browser.execute_script(TIME_LABELS)
    assert len(zoomed) == 7 and all(labels == zoomed[0] for labels in zoomed)
    assert 50 < zoomed[0][0] < zoomed[0][-1] < 90

    browser.execute_script("[...document.querySelectorAll('.fuses button')].find((each) => each.textContent "
                           "=== 'banks.expander').click()")
    assert "batteries.spare" in " ".join(texts(browser, "#plots .key"))
    assert browser.execute_script(TIME_LABELS) == zoomed
    browser.execute_script("document.querySelector('#plots .zoom button:last-child').click()")
    assert browser.execute_script(TIME_LABELS) == whole
    assert browser.get_log("browser") == []


def test_thinning_loses_no_peak(match):
    trace, _, page = match
    recording = content_of(page)["traces"][0]["recording"]
    assert recording["bucket"] > 2
    with h5py.File(trace) as file:
        for name, signal in recording["signals"].items():
            top_bytes = np.frombuffer(base64.b64decode(signal["points"]), np.uint8).reshape(-1, 3)
            points = np.pad(top_bytes, ((0, 0), (0, 1))).view(">f4")
            samples = file[name.replace(".", "/")][:]
            assert len(points) == len(recording["time"])
            np.testing.assert_allclose([points.min(), points.max()], [samples.min(), samples.max()],
                                       rtol=2e-5, atol=1e-30, err_msg=name)


def test_traces_with_different_times_are_overlaid(browser, tmp_path):
    tripped = run(STALL, "duration=12", "controller.kind=none", trace=tmp_path / "bare.h5")
    run(STALL, "duration=10", "record.period=0.03", trace=tmp_path / "limited.h5")
    open_page(browser, report(tmp_path / "bare.h5", tmp_path / "limited.h5"))
    sentence = f"bare.h5: motors.m tripped at {tripped['first_trip_time']:.2f} s"
    assert texts(browser, ".verdict p")[0].startswith(sentence)
    assert {"bare.h5 true", "limited.h5 firmware's estimate"} <= set(texts(browser, ".key"))
    assert texts(browser, ".labels span").count("trip") == 7
    assert min(browser.execute_script(COLUMNS_DRAWN, "#plots")) > 0.6


def test_a_fine_switched_trace_shows_waveforms_and_their_spectrum(browser, tmp_path):
    trace = tmp_path / "fine.h5"
    run(DATA / "reference/edge.lua", "pwm=switched", "duration=0.06", "motors.m.bridge.frequency=1000",
        "record.period=2e-6", trace=trace)
    open_page(browser, report(trace))
    drawn = browser.execute_script(COLUMNS_DRAWN, "#waveforms")
    assert len(drawn) == 4 and min(drawn) > 0.6
    with h5py.File(trace) as file:
        amplitudes = np.abs(np.fft.rfft(file["banks/a/capacitor_current"][-5000:])) / 2500
    titles = texts(browser, ".spectrum:last-child title")  # such as "0.25 A at 1000 Hz"
    stems = dict(reversed(re.findall(r"[\d.]+", title)) for title in titles)
    for harmonic in (1, 2, 3):
        assert float(stems[f"{harmonic}000"]) == pytest.approx(amplitudes[10 * harmonic], rel=0.01)


def test_names_stay_text(browser, tmp_path):
    name = "=<img src=x onerror=alert(1)>\"'&amp;<!--<script>"
    scenario = tmp_path / f"{name}.lua"
    text = STALL.read_text().replace("{ m =", f"{{ [ [[{name}]] ] =").replace('"m"', f"[[{name}]]")
    scenario.write_text("-- </script><h1>\n" + text)
    run(scenario, "duration=1", trace=tmp_path / "t.h5")
    with h5py.File(tmp_path / "t.h5", "r+") as file:
        file[f"loads/</script>{name}"] = file["time"][:]
        file["loads/wall/position"].attrs["long_name"] = np.bytes_(f"</script>{name}")
        file["loads/wall/position"].attrs["units"] = np.bytes_(b"<b>\xff")
    open_page(browser, report(tmp_path / "t.h5"))
    assert texts(browser, "h1") == [scenario.name]
    assert texts(browser, ".fuses button")[0] == f"motors.{name}"
    assert texts(browser, "pre") == [scenario.read_text()]
    assert f"loads.<.script>{name}" in texts(browser, "option")
    assert f"</script>{name}" in texts(browser, ".key")
    assert texts(browser, "img") == []


def test_a_bare_or_incomplete_trace_still_has_a_report(browser, tmp_path):
    (tmp_path / "bare.lua").write_text("""return {
      duration = 1, record = { from = 1 }, batteries = { b = { voltage = 7 } }, banks = { a = {} },
      loads = { l = { kind = "speed" } }, motors = { m = { resistance = 1, inductance = 1e-3, ke = 1 } } }""")
    run(tmp_path / "bare.lua", trace=tmp_path / "t.h5")
    with h5py.File(tmp_path / "t.h5", "r+") as file:
        file["summary/complete"][()] = 0
    open_page(browser, report(tmp_path / "t.h5"))
    assert texts(browser, ".verdict h2") == ["The run did not finish"]
    assert texts(browser, ".verdict p")[1].startswith("Incomplete")


def centre(browser, element):
    return browser.execute_script(
        "const box = arguments[0].getBBox(); return [box.x + box.width / 2, box.y + box.height / 2]", element)


def test_a_sweep_shows_the_unsafe_region_the_winner_and_the_own_setting(browser, tmp_path):
    sweep = tmp_path / "sweep.h5"
    vary = ["--vary", "controller.engage=0.5,1,12", "--vary", "controller.kind=none,hysteresis"]
    ptcsim("sweep", SMALL_FUSE, *vary, "-o", sweep)
    open_page(browser, report(sweep))
    assert len(texts(browser, "#heat-map .cell")) == 6
    unsafe = texts(browser, "#heat-map .cell:has(.unsafe)")
    assert len(unsafe) >= 2 and all("kind=none" in cell for cell in unsafe)

    vary = ["--vary", "controller.engage=0.5,1,12", "--vary", "params.command=0.2,1"]
    ptcsim("sweep", SMALL_FUSE, *vary, "-o", sweep)
    with h5py.File(sweep) as file:
        best = int(file["best"][0])
    open_page(browser, report(sweep))
    cells = browser.find_elements(By.CSS_SELECTOR, "#heat-map .cell")  # in the order of /settings
    assert texts(browser, "#heat-map .cell")[3].startswith("controller.engage=1, params.command=1")
    assert "not a valid combination" in texts(browser, "#heat-map .cell")[5]
    for mark, cell in (("own", cells[3]), ("winner", cells[best])):
        element = browser.find_element(By.CSS_SELECTOR, f"#heat-map .chart .{mark}")
        raised = np.subtract(centre(browser, cell), (0, 16))  # above the cell's figure
        assert centre(browser, element) == pytest.approx(raised, abs=2)
    assert len(texts(browser, ".chart .own")) == 2
    assert "Least margin of any fuse (K)" in texts(browser, ".axis")
    assert "give a sweep alone" in ptcsim("report", sweep, sweep, cwd=tmp_path, status=2).stderr


@pytest.mark.parametrize("vary, charts", [
    ([], 0), (["controller.kind=none,predictive"], 2), (["ambient=20,30", "pwm=averaged", "duration=1,2"], 2),
])
def test_a_sweep_of_any_number_of_paths_has_a_report(browser, tmp_path, vary, charts):
    options = [word for path in vary for word in ("--vary", path)]
    ptcsim("sweep", SMALL_FUSE, *options, "--samples", 2, "-o", tmp_path / "sweep.h5")
    open_page(browser, report(tmp_path / "sweep.h5"))
    assert len(texts(browser, ".chart")) == charts
    assert not re.search("NaN|undefined|null", texts(browser, "main")[0])


def test_a_tuning_run_shows_its_validation(browser, tmp_path):
    vary = ["--vary", "controller.engage=0.1:2", "--vary", "controller.release=0.5:5"]
    tuned = ptcsim_json("tune", SMALL_FUSE, *vary, "--samples", 2, "-o", tmp_path / "tune.h5")
    open_page(browser, report(tmp_path / "tune.h5"))
    bound = tuned["validation"]["trip_probability_bound"]
    assert f"below {100 * bound:.3g} %" in texts(browser, ".verdict p")[0]
    cells = [np.array(corners) for corners in browser.execute_script(CELL_CORNERS)]
    areas = [abs(np.cross(cell, np.roll(cell, 1, axis=0)).sum()) / 2 for cell in cells]
    assert len(cells) > 10
    assert sum(areas) == pytest.approx(np.ptp(np.concatenate(cells), axis=0).prod(), rel=1e-4), "gaps"
    assert len(texts(browser, ".chart .winner")) == 2


def test_an_own_setting_with_no_value_is_left_off_the_map(browser, tmp_path):
    vary = ["--vary", "controller.engage=0.1:2", "--vary", "controller.ambient=-5:40"]
    ptcsim("tune", SMALL_FUSE, *vary, "--samples", 1, "--tries", 8, "-o", tmp_path / "tune.h5")
    open_page(browser, report(tmp_path / "tune.h5"))
    assert len(texts(browser, "#heat-map .chart .winner")) == 1
    assert texts(browser, "#heat-map .chart .own") == []


@pytest.mark.parametrize("stored, headline", [
    ("trace/trace_v1.h5", "motors.m tripped at"), ("study/sweep_v1.h5", "safe"), ("study/tune_v1.h5", "safe"),
    *((f"released/v0.2/stored/{name}", headline) for name, headline in [
        ("trace.h5", "No fuse tripped"), ("sweep.h5", "Best safe setting"),
        ("tune.h5", "controller.engage=5.39"),
        ("model.mat", "No pole is unstable")]),
])
def test_files_of_format_version_1_still_have_a_report(browser, tmp_path, stored, headline):
    ptcsim("report", DATA / stored, "-o", tmp_path / "v1.html")
    open_page(browser, tmp_path / "v1.html")
    assert headline in texts(browser, ".verdict h2")[0]


def test_a_path_is_drawn_to_scale_with_its_trips_and_limits(browser, tmp_path):
    script = """local base = { load = "base", left = "l", right = "r" }
      move.point(sim, base, 1, 0.5) move.heading(sim, base, 0) move.distance(sim, base, 9)"""
    rig = write_rig(tmp_path, script, duration=25,
                    motors='{ l = parts.vex393 { side = "left" }, r = parts.vex393 { side = "right" } }',
                    loads={"base": {"kind": "drivetrain", "mass": 9, "radius": 0.05, "track": 0.35,
                                    "friction": 4, "scrub": 1, "max_x": 2}})
    for kind, trips in ("none", 2), ("hysteresis", 0):
        assert run(rig, f"controller.kind={kind}", trace=tmp_path / "path.h5")["trips"] == trips
        open_page(browser, report(tmp_path / "path.h5"))
        track, walls, limited = (browser.execute_script(
            "return document.querySelector(arguments[0]).getBBox()", f".{name}")
            for name in ("track", "walls", "limited"))
        assert track["width"] / track["height"] == pytest.approx(4, rel=0.15)
        assert track["x"] + track["width"] == pytest.approx(walls["x"], abs=0.2)
        assert len(texts(browser, ".tripped")) == trips
        assert (limited["x"] + limited["width"] == pytest.approx(walls["x"], abs=0.2)) == (not trips)


def test_a_browned_out_setting_is_never_just_safe(browser, tmp_path):
    vary = CASES / "brownout.lua", "--set", "duration=0.3", "--vary"
    said = ptcsim("sweep", *vary, "batteries.main.resistance=0.001,0.02", "-o", tmp_path / "s.h5").stdout
    assert "2 safe for the fuses, but 1 of those browned out" in said
    with h5py.File(tmp_path / "s.h5") as file:
        assert list(file["runs/brownouts"]) == [0, 3]
    said = ptcsim("tune", *vary, "batteries.main.resistance=0.02:0.03", "--tries", 3, "--samples", 1,
                  "--validate", 10, "-o", tmp_path / "t.h5").stdout
    assert "but the robot browns out" in said and "10 of 10" in said
    open_page(browser, report(tmp_path / "t.h5"))
    assert texts(browser, ".verdict h2")[0].endswith("but it browns out")
