// The report on a linear model: its Bode plot, poles and gains.

const POINTS_PER_DECADE = 30;

const times = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];
const over = (z, [c, d]) => times(z, [c, -d]).map((part) => part / (c * c + d * d));

// Eliminating the states from [A - jwI, b; c, d] leaves the response in the place of d.
function responseAt(model, input, output, omega) {
  const n = model.A.length;
  const rows = [
    ...model.A.map((row, k) => [...row, model.B[k][input]]),
    [...model.C[output], model.D[output][input]],
  ].map((row, k) => row.map((value, column) => [value, column === k && k < n ? -omega : 0]));
  for (let k = 0; k < n; k++) {
    const pivot = minimumBy(rows.slice(k, n), (row) => -Math.hypot(...row[k]));
    rows.splice(k, 0, ...rows.splice(rows.indexOf(pivot), 1));
    for (const row of rows.slice(k + 1)) {
      const factor = over(row[k], pivot[k]);
      for (let column = k; column <= n; column++) {
        const [re, im] = times(factor, pivot[column]);
        row[column] = [row[column][0] - re, row[column][1] - im];
      }
    }
  }
  return rows[n][n];
}

// In powers of ten, from below the slowest pole that a loop would notice.
function bodeRange(model) {
  const [low, high] = extent(model.poles.map((pole) => Math.log10(Math.hypot(...pole))));
  if (low > high) return [-1, 3];
  const from = Math.max(Math.floor(low) - 1, -3);
  return [from, Math.max(Math.min(Math.ceil(high) + 1, 6), from + 3, 2)];
}

function bodePoints(model, input, output, [from, to]) {
  let last = 0;
  return Array.from({ length: (to - from) * POINTS_PER_DECADE + 1 }, (_, k) => {
    const power = from + k / POINTS_PER_DECADE;
    const [re, im] = responseAt(model, input, output, 10 ** power);
    const angle = (180 / Math.PI) * Math.atan2(im, re);
    last = angle - 360 * Math.round((angle - last) / 360);
    const delayed = last - (180 / Math.PI) * 10 ** power * model.delay[input][0];
    return { power, gain: 20 * Math.log10(Math.hypot(re, im)), phase: last, delayed };
  });
}

function decadeText(power) {
  return power >= 6 ? `${10 ** (power - 6)}M` : power >= 3 ? `${10 ** (power - 3)}k` : brief(10 ** power);
}

function bodeChart(points, range, title, names) {
  const ticks = roundTicks(range, NARROW ? 4 : 9)
    .filter(({ at }) => Number.isInteger(at))
    .map(({ at }) => ({ at, text: decadeText(at) }));
  const [low, high] = extent(points.map((point) => point[names[0]]));
  const span = padded([names.length > 1 ? low - 90 : low, high], 0.05);
  const y = { title, range: span, ticks: roundTicks(span, 6) };
  const x = { title: "Frequency (rad/s)", range, ticks };
  const chart = new Chart({ x, y, height: 240, width: NARROW ? 350 : 900, longestTick: 5 });
  names.forEach((name, k) => {
    const places = points.map((point) => [chart.x(point.power), chart.y(point[name])]);
    const inside = places.filter((place) => chart.contains(...place)).join(" ");
    chart.add(svg("polyline", { class: name, points: inside, fill: "none", stroke: PALETTE[k] }));
  });
  return chart.element;
}

function bodeCard(model) {
  const chosen = { inputs: 0, outputs: 0 };
  const body = html("div", { id: "bode" });
  const key = html("p", { class: "note" }, swatch(PALETTE[1], "line"), "with the bridge's delay");
  const draw = () => {
    const range = bodeRange(model);
    const points = bodePoints(model, chosen.inputs, chosen.outputs, range);
    const delayed = model.delay[chosen.inputs][0] > 0;
    key.hidden = !delayed;
    body.replaceChildren(
      bodeChart(points, range, "Gain (dB)", ["gain"]),
      bodeChart(points, range, "Phase (°)", delayed ? ["phase", "delayed"] : ["phase"]),
    );
  };
  const choose = (label, list) =>
    chooser(label, model[list], model[list][0], (name) => {
      chosen[list] = model[list].indexOf(name);
      draw();
    });
  draw();
  const choosers = html("p", { class: "other" }, choose("From", "inputs"), " ", choose("to", "outputs"));
  return card("Bode plot", "", choosers, body, key);
}

function showLinear(page, model) {
  const unstable = model.poles.some(([re]) => re > 0);
  const gains = model.outputs.flatMap((output, row) =>
    model.inputs.map((input, column) => [
      `${input} to ${output}`,
      brief(model.dc_gain[row][column] ?? Infinity, 5),
      `${brief(1e3 * model.delay[column][0], 3)} ms`,
    ]),
  );
  fill(page, {}, [
    heading(model.about[0], ["linear model", count(model.states.length, "state")]),
    verdict(
      unstable || model.warnings.length ? "warning" : "good",
      unstable ? "A pole is unstable" : "No pole is unstable",
      ...model.warnings.map((text) => `Warning: ${text}.`),
    ),
    bodeCard(model),
    card("Gains", "", table(["Path", "DC gain", "Bridge's delay"], gains, "settings")),
    card("Poles", "rad/s", table(["Real", "Imaginary"], model.poles.map((pole) => pole.map((part) => brief(part))))),
    folded("States", table(["Name"], model.states.map((name) => [name]))),
  ]);
}
