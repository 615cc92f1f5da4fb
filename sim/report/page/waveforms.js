// The last PWM periods of a finely recorded switched run, and their spectra.

const SHOWN_PERIODS = 4;
const MOST_HARMONICS = 12;

// [{frequency, amplitude}] over a whole number of PWM periods, which needs no window: each harmonic
// falls on a bin of the transform. It stops at a quarter of the sampling rate.
function spectrum({ time, values }, pwmFrequency) {
  const step = time[1] - time[0];
  const perPeriod = 1 / (pwmFrequency * step);
  const periods = Math.floor((time.length - 1) / perPeriod + 1e-6); // the last step may be short
  const length = Math.round(periods * perPeriod);
  if (!(periods >= 1)) return [];
  const samples = values.subarray(0, length);
  const cosines = Float64Array.from(samples, (_, k) => Math.cos((2 * Math.PI * k) / length));
  const sines = Float64Array.from(samples, (_, k) => Math.sin((2 * Math.PI * k) / length));
  const bins = Math.min(periods * MOST_HARMONICS, Math.floor(length / 4));
  return Array.from({ length: bins }, (_, index) => {
    let [real, imaginary] = [0, 0];
    for (let k = 0; k < length; k++) {
      const phase = (k * (index + 1)) % length;
      real += samples[k] * cosines[phase];
      imaginary += samples[k] * sines[phase];
    }
    return {
      frequency: ((index + 1) * pwmFrequency) / periods,
      amplitude: (2 * Math.hypot(real, imaginary)) / length,
    };
  });
}

function spectrumChart(title, lines, pwmFrequency) {
  const spectra = lines.map((line) => ({
    colour: line.colour,
    bins: spectrum(line, line.pwmFrequency),
  }));
  const all = spectra.flatMap(({ bins }) => bins);
  if (!all.length) return null;
  const tallest = extent(all.map((bin) => bin.amplitude))[1] || 1;
  const range = [0, (extent(all.map((bin) => bin.frequency))[1] + pwmFrequency / 2) / 1e3];
  const chart = new Chart({
    height: 260,
    x: {      title: "Frequency (kHz)", range, ticks: roundTicks(range, 6) },
    y: { title: "Amplitude (A)", range: [0, 1.12 * tallest] },
  });
  spectra.forEach(({ colour, bins }, k) => {
    for (const { frequency, amplitude } of bins.filter((bin) => bin.amplitude > 0.002 * tallest)) {
      const [x, y] = [
        chart.x(frequency / 1e3) + 5 * (k - (spectra.length - 1) / 2),
        chart.y(amplitude),
      ];
      chart.add(
        svg(
          "line",
          { class: "stem", x1: x, x2: x, y1: chart.y(0), y2: y, stroke: colour },
          svg("title", {}, `${brief(amplitude)} A at ${brief(frequency, 6)} Hz`),
        ),
      );
      if (spectra.length === 1 && amplitude > (NARROW ? 0.25 : 0.1) * tallest) {
        chart.add(svg("text", { x, y: y - 5, "text-anchor": "middle" }, brief(amplitude, 3)));
      }
    }
  });
  return html("figure", { class: "spectrum" }, html("h3", {}, title), chart.element);
}

function drawWaveforms(runs, part, group, body, spectra) {
  const run = runs.find((each) => each.parts().includes(part)) ?? runs[0];
  const [bank, motor] = [run.bankOf(part), run.motorOf(part)];
  const frequencyIn = (each) => each.parameters[`${motor}.bridge.frequency`];
  const lines = (name) =>
    runs
      .map((each) => ({
        ...signalOf(each.waveforms, name),
        label: runs.length > 1 ? each.label : name,
        colour: each.colour,
        pwmFrequency: frequencyIn(each),
      }))
      .filter((line) => line.values);

  group.remove(group.plots);
  if (group.window === group.whole && motor) {
    const [from, to] = group.whole;
    group.zoom([Math.max(from, to - SHOWN_PERIODS / frequencyIn(run)), to]);
  }
  const [winding, capacitor] = [lines(`${motor}.current`), lines(`${bank}.capacitor_current`)];
  group.add(body, { title: "Bridge output", unit: "V", lines: lines(`${motor}.voltage`) });
  group.add(body, { title: "Winding current", unit: "A", lines: winding });
  group.add(body, { title: "Capacitor current", unit: "A", lines: capacitor });
  group.add(body, { title: "Bus voltage", unit: "V", lines: lines(`${bank}.voltage`) });
  spectra.replaceChildren(
    ...[
      spectrumChart("Spectrum of the winding current", winding, frequencyIn(run)),
      spectrumChart("Spectrum of the capacitor current", capacitor, frequencyIn(run)),
    ].filter(Boolean),
  );
}

// Adds the section if any run is fine enough. It follows the part that `plots` shows.
function showWaveforms(page, plots) {
  const runs = plots.runs.filter((run) => run.waveforms?.time.length > 1);
  if (!runs.length) return;
  const group = new PlotGroup(extent(runs.flatMap((run) => extent(run.waveforms.time))));
  const body = html("div");
  const spectra = html("div", { class: "pair" });
  const toolbar = html(
    "div",
    { class: "toolbar" },
    html("h2", {}, "PWM waveforms"),
    plots.partChooser(),
    html("small", {}, "The last periods of the recording, with every sample"),
    group.controls(),
  );
  page.append(html("section", { class: "card", id: "waveforms" }, toolbar, body, spectra));
  plots.watch((part) => drawWaveforms(runs, part, group, body, spectra));
}
