"""A report leads with what the user most needs to know, on a phone too."""

import subprocess
import sys

import h5py
import numpy as np
import pytest
from selenium.webdriver.common.by import By
from selenium.webdriver.support.select import Select

from browser import open_page, start_chromium, texts
from harness import CASES, DATA, ROOT, SCENARIOS, ptcsim, ptcsim_json, run
from synthetic_logs import TRUTH, write_bench

STALL = DATA / "examples/stall.lua"
SMALL_FUSE = DATA / "study/warm_stall.lua"
RIGHT_EDGES = """return [...document.querySelectorAll(arguments[0])].map((each) =>
  each.getBoundingClientRect().right)"""


@pytest.fixture(scope="module")
def browser():
    with start_chromium() as chromium:
        chromium.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                                 {"width": 390, "height": 800, "deviceScaleFactor": 1, "mobile": False})
        yield chromium


def show(browser, file):
    ptcsim("report", file, "-o", file.with_suffix(".html"))
    open_page(browser, file.with_suffix(".html"))
    assert browser.execute_script("return document.documentElement.scrollWidth") <= 390
    return texts(browser, ".verdict h2")[0], " ".join(texts(browser, ".verdict p"))


def test_margins_and_trips_are_on_a_phones_screen_and_plots_use_its_width(browser, tmp_path):
    run(SCENARIOS / "match.lua", "duration=40", "controller.kind=none", trace=tmp_path / "t.h5")
    show(browser, tmp_path / "t.h5")
    assert max(browser.execute_script(RIGHT_EDGES, ".fuses td, .tiles dd")) < 390
    assert min(browser.execute_script(RIGHT_EDGES, "#plots canvas")) > 350
    ptcsim("sweep", SMALL_FUSE, "--vary", "controller.engage=0.5,1", "--vary",
           "controller.kind=none,hysteresis",
           "-o", tmp_path / "s.h5")
    show(browser, tmp_path / "s.h5")
    assert max(browser.execute_script(RIGHT_EDGES, ".settings td:nth-child(-n+3)")) < 390


def test_an_unmet_expectation_is_the_headline(browser, tmp_path):
    unmet = "return { expect = { far = function() return false end },"
    (tmp_path / "s.lua").write_text(STALL.read_text().replace("return {", unmet, 1))
    run(tmp_path / "s.lua", "duration=1", trace=tmp_path / "t.h5", status=1)
    assert show(browser, tmp_path / "t.h5")[0] == "Expectation not met: far"


def test_a_study_with_no_fuse_leads_with_its_ripple_and_names_no_winner(browser, tmp_path):
    ptcsim("sweep", CASES / "link.lua", "--vary", "banks.link.capacitance=470e-6,1e-3", "-o",
           tmp_path / "s.h5")
    headline, details = show(browser, tmp_path / "s.h5")
    assert headline == "2 settings of banks.link.capacitance"
    assert details.startswith("Ripple (V p-p) runs from") and "too close to name a winner" in details
    assert texts(browser, ".tag") in ([], ["own"])
    assert {"470 µF", "1000 µF", "Ripple (V p-p)"} <= set(texts(browser, "#plot text"))
    assert len(texts(browser, "#plot .dot")) == 2


def test_a_map_is_coloured_by_the_figure_that_is_chosen(browser, tmp_path):
    ptcsim("sweep", SMALL_FUSE, "--vary", "controller.engage=0.5,1", "--vary", "params.command=0.6,1",
           "-o", tmp_path / "s.h5")
    show(browser, tmp_path / "s.h5")
    for title, name in [("Least margin (K)", "margin"), ("Mean time limited (s)", "time_limited"),
                        ("Mean engagements", "engagements"), ("Mean score", "score")]:
        Select(browser.find_element(By.CSS_SELECTOR, ".other select")).select_by_visible_text(title)
        shown = [float(text.replace("−", "-")) for text in texts(browser, "#heat-map .cell text")]
        with h5py.File(tmp_path / "s.h5") as file:
            assert shown == pytest.approx(file["runs"][name][:], rel=0.005), name


def test_an_overlay_shows_its_scores_and_soon_its_plots(browser, tmp_path):
    traces = [tmp_path / f"{kind}.h5" for kind in ("none", "hysteresis", "predictive")]
    for trace in traces:
        run(SCENARIOS / "match.lua", "duration=5", f"controller.kind={trace.stem}", trace=trace)
    ptcsim("report", *traces, "-o", tmp_path / "all.html")
    open_page(browser, tmp_path / "all.html")
    assert texts(browser, ".runs th")[1] == "Score"
    assert max(browser.execute_script(RIGHT_EDGES, ".runs td:nth-child(-n+4)")) < 390
    assert browser.find_element(By.ID, "plots").location["y"] < 800


def test_the_banner_tells_the_terminals_story_and_every_warning(browser, tmp_path):
    said = ptcsim("tune", CASES / "unfinished.lua", "--vary", "params.command=0.1:0.8", "--samples", 4,
                  "--tries", 8,
                  "--set", "controller.slew=3", "-o", tmp_path / "t.h5")
    _, details = show(browser, tmp_path / "t.h5")
    margin = said.stdout.split("fresh draws is ")[1].split(",")[0]
    assert f"Its least margin was {margin}" in details
    assert "own setting is not safe" in said.stdout and "It is not safe" in details
    assert "Warning: controller.slew" in details


def test_measurements_are_drawn_with_their_residuals(browser, tmp_path):
    run(write_bench(tmp_path, 1), *(f"{path}={value}" for path, value in TRUTH.items()),
        trace=tmp_path / "t.h5")
    assert show(browser, tmp_path / "t.h5")[0].startswith("Against the log")
    assert [title[:8] for title in texts(browser, ".log h3")] == ["loads.w.", "Residual", "motors.m",
                                                                  "Residual"]


def test_a_poor_fit_leads_and_no_line_crosses_a_gap(browser, tmp_path):
    bench = write_bench(tmp_path, 1)
    rows = (tmp_path / "bench.csv").read_text().splitlines(keepends=True)
    (tmp_path / "bench.csv").write_text("".join(rows[:120] + rows[220:]))
    run(bench, "loads.w.inertia=1", trace=tmp_path / "t.h5")
    assert show(browser, tmp_path / "t.h5")[0].startswith("A poor fit to the log")
    assert texts(browser, ".verdict.good") == []
    line = "brokenAtGaps([...Array(30).keys(), 60, 61], [0, NaN, ...Array(30).fill(1)])"
    assert browser.execute_script(f"const {{ time, values }} = {line};"
                                  "return time.filter((_, k) => isNaN(values[k]))") == [44.5]


def test_the_bode_plot_is_the_models_response(browser, tmp_path):
    model = ptcsim_json("linearize", ROOT / "examples/library/speed_loop.lua", "--at", 8, "-o",
                        tmp_path / "m.mat")
    show(browser, tmp_path / "m.mat")
    a, b, c, d = (np.array(model[name]) for name in "ABCD")
    exact = (c @ np.linalg.solve(2j * np.eye(len(a)) - a, b) + d)[0, 0]
    drawn = browser.execute_script("return responseAt(content.linear, 0, 0, 2)")
    assert complex(*drawn) == pytest.approx(exact)
    assert len(texts(browser, "#bode polyline")) == 3
    assert max(browser.execute_script(RIGHT_EDGES, "#bode text")) < min(
        browser.execute_script(RIGHT_EDGES, "#bode .chart"))


def test_the_python_example_reads_names_beyond_ascii(tmp_path):
    (tmp_path / "s.lua").write_text(STALL.read_text().replace("{ m =", '{ ["größe"] =').replace('"m"',
                                                                                                '"größe"'))
    run(tmp_path / "s.lua", "duration=6", "controller.kind=none", trace=tmp_path / "t.h5")
    subprocess.run([sys.executable, ROOT / "examples/plot.py", tmp_path / "t.h5", tmp_path / "t.png"],
                   check=True)
    assert (tmp_path / "t.png").stat().st_size > 10000
