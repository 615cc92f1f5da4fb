// The heat map and the scatter plots of a sweep.

const MAP_COLOURS = [
  [240, 247, 224],
  [160, 214, 180],
  [66, 170, 190],
  [36, 108, 172],
  [26, 48, 112],
];
const AXIS_CHARACTERS = NARROW ? 40 : 60; // that fit along a chart
const MOST_LABELLED_CELLS = NARROW ? 8 : 12; // along either axis

const LABEL_CLEARANCE = 16; // by which a mark stands above a cell's figure

function mapColour(fraction) {
  const place = Math.min(Math.max(fraction, 0), 1) * (MAP_COLOURS.length - 1);
  const index = Math.min(Math.floor(place), MAP_COLOURS.length - 2);
  const [low, high] = MAP_COLOURS.slice(index);
  return `rgb(${low.map((part, k) => Math.round(part + (place - index) * (high[k] - part)))})`;
}

// An axis for Chart, with `place` to put a value on it. On a grid the values stand evenly, each in
// the middle of its cell, and any other number lies between its neighbours.
function parameterAxis(sweep, path) {
  const title = sweep.titleOf(path);
  const values = [...new Set(sweep.settings.map((setting) => setting.values.get(path)))];
  if (sweep.isTuning && values.every((value) => typeof value !== "string")) {
    const range = padded(extent(values), 0.03);
    const ticks = roundTicks(range, NARROW ? 4 : 6).map(({ at }) => ({ at, text: sweep.valueText(path, at) }));
    return { title, range, ticks, place: (value) => value ?? NaN };
  }
  if (values.includes("")) values.splice(values.indexOf(""), 1); // an own word beyond the list
  if (values.every(isNumber)) values.sort((a, b) => a - b);
  const indices = new Map(values.map((value, index) => [value, index]));
  const place = (value) => {
    if (value === null) return NaN;
    if (indices.has(value)) return indices.get(value);
    const above = values.findIndex((each) => each > value);
    return above > 0 ? above - (values[above] - value) / (values[above] - values[above - 1]) : NaN;
  };
  const all = values.map((value, at) => ({ at, text: sweep.valueText(path, value, 4) }));
  const longest = Math.max(...all.map(({ text }) => text.length));
  const every = Math.ceil((values.length * (longest + 1)) / AXIS_CHARACTERS);
  const ticks = all.filter(({ at }) => at % every === 0 || typeof values[at] === "string" && values.length < 6);
  return { title, range: [-0.5, values.length - 0.5], ticks, place };
}

// The part of `polygon` that is nearer to `point` than to `other`.
function nearerPart(polygon, point, other) {
  const excess = ([x, y]) =>
    (other.x - point.x) * (2 * x - other.x - point.x) +
    (other.y - point.y) * (2 * y - other.y - point.y);
  return polygon.flatMap((from, k) => {
    const to = polygon[(k + 1) % polygon.length];
    const [a, b] = [excess(from), excess(to)];
    const crossing =
      a * b < 0 ? [from.map((start, axis) => start + ((to[axis] - start) * a) / (a - b))] : [];
    return a <= 0 ? [from, ...crossing] : crossing;
  });
}

// A tuning run's settings are scattered, so each owns the area that is nearest to it.
function cellOf(sweep, chart, point, points) {
  const corners = (left, top, right, bottom) => [
    [left, top],
    [right, top],
    [right, bottom],
    [left, bottom],
  ];
  if (sweep.isTuning) {
    const { left, top, right, bottom } = chart.box;
    return points.reduce(
      (cell, other) => nearerPart(cell, point, other),
      corners(left, top, right, bottom),
    );
  }
  const [across, up] = [(chart.x(1) - chart.x(0)) / 2, (chart.y(0) - chart.y(1)) / 2];
  return corners(point.x - across, point.y - up, point.x + across, point.y + up);
}

function winnerMark(x, y) {
  const points = Array.from({ length: 10 }, (_, k) => {
    const [radius, angle] = [k % 2 ? 4.6 : 11, (k * Math.PI) / 5];
    return [x + radius * Math.sin(angle), y - radius * Math.cos(angle)];
  });
  return svg("polygon", { class: "mark winner", points: points.join(" ") });
}

function ownMark(x, y) {
  return svg("path", { class: "mark own", d: `M${x} ${y - 8}l8 8l-8 8l-8 -8z` });
}

// `locate` gives a setting's [x, y] in the chart.
function markSettings(sweep, chart, locate) {
  for (const [setting, mark] of [
    [sweep.own, ownMark],
    [sweep.best, winnerMark],
  ]) {
    if (setting && chart.contains(...locate(setting))) chart.add(mark(...locate(setting)));
  }
}

function chartKey(chart, ...entries) {
  const icon = (mark) => svg("svg", { viewBox: "-12 -12 24 24" }, mark(0, 0));
  const marks = [
    [".winner", winnerMark, "best"],
    [".own", ownMark, "the scenario's own"],
  ]
    .filter(([selector]) => chart.element.querySelector(selector))
    .map(([, mark, text]) => [icon(mark), text]);
  return html(
    "ul",
    { class: "chart-key" },
    [...marks, ...entries].filter(Boolean).map((entry) => html("li", {}, entry)),
  );
}

// Where more than two paths were varied, a place shows the best of the settings that share it.
function bestAtEachPlace(settings, locate) {
  const places = new Map();
  const rank = (setting) => (setting.safe ? 2 : isNumber(setting.score) ? 1 : 0);
  for (const setting of settings) {
    const [x, y] = locate(setting);
    const held = places.get(`${x} ${y}`)?.setting;
    if (!held || (rank(setting) - rank(held) || setting.score - held.score) > 0) {
      places.set(`${x} ${y}`, { x, y, setting });
    }
  }
  return [...places.values()].filter(({ x, y }) => isNumber(x + y));
}

function heatMap(sweep, { name, title }, xPath, yPath) {
  const [x, y] = [parameterAxis(sweep, xPath), parameterAxis(sweep, yPath)];
  const chart = new Chart({ x, y, height: 420 });
  const locate = ({ values }) => [
    chart.x(x.place(values.get(xPath))),
    chart.y(y.place(values.get(yPath))),
  ];
  const points = bestAtEachPlace(sweep.settings, locate);
  const [low, high] = extent(points.map(({ setting }) => setting[name]));
  const labelled = !sweep.isTuning && Math.max(x.range[1], y.range[1]) < MOST_LABELLED_CELLS;
  chart.add(
    svg(
      "pattern",
      {
        id: "hatch",
        width: 7,
        height: 7,
        patternUnits: "userSpaceOnUse",
        patternTransform: "rotate(45)",
      },
      svg("rect", { width: 7, height: 7, fill: "#fff", opacity: 0.55 }),
      svg("rect", { width: 1.2, height: 7, fill: COLOUR.trip }),
    ),
  );
  for (const point of points) {
    const { score, safe, [name]: value } = point.setting;
    const corners = cellOf(sweep, chart, point, points).join(" ");
    const fraction = high > low ? (value - low) / (high - low) : 0.5;
    const colour = isNumber(value) ? mapColour(fraction) : "#e4e7eb";
    const ink = `fill: ${fraction > 0.55 && safe ? "#fff" : "var(--ink)"}`;
    chart.add(
      svg(
        "g",
        { class: "cell" },
        svg("title", {}, sweep.describe(point.setting)),
        svg("polygon", { points: corners, fill: colour }),
        isNumber(score) &&
          !safe &&
          svg("polygon", { class: "unsafe", points: corners, fill: "url(#hatch)" }),
        sweep.isTuning && svg("circle", { cx: point.x, cy: point.y, r: 1.3 }),
        labelled && isNumber(value) && svg("text", { x: point.x, y: point.y + 4, style: ink }, brief(value, 3)),
      ),
    );
  }
  markSettings(sweep, chart, (setting) => {
    const [across, up] = locate(setting);
    return [across, labelled ? up - LABEL_CLEARANCE : up];
  });
  const ramp = `background: linear-gradient(to right, ${MAP_COLOURS.map((colour) => `rgb(${colour})`)})`;
  return [
    chart.element,
    chartKey(
      chart,
      low <= high && [
        `${title}: ${brief(low)}`,
        html("i", { class: "ramp", style: ramp }),
        brief(high),
      ],
      points.some(({ setting }) => isNumber(setting.score) && !setting.safe) && [
        html("i", { class: "hatched" }),
        "unsafe",
      ],
      points.some(({ setting }) => !isNumber(setting.score)) && [
        swatch("#e4e7eb"),
        "invalid or failed",
      ],
    ),
  ];
}

// A figure against whatever the axis `x` gives for a setting with `along`. `limit` is marked by a line.
function scatter(sweep, { name, title }, x, limit) {
  const { along } = x;
  const scored = sweep.settings.filter((setting) => isNumber(setting[name]) && isNumber(along(setting)));
  const range = padded(extent(scored.map((setting) => setting[name])), 0.06);
  const chart = new Chart({ x, y: { title, range }, height: 420 });
  const locate = (setting) => [chart.x(along(setting)), chart.y(setting[name] ?? NaN)];
  if (limit) {
    const { left, top, bottom } = chart.box;
    const at = chart.x(limit.at);
    chart.add(
      svg("rect", {
        x: left,
        y: top,
        width: at - left,
        height: bottom - top,
        fill: COLOUR.trip,
        opacity: 0.06,
      }),
      svg("line", { x1: at, x2: at, y1: top, y2: bottom, stroke: COLOUR.trip }),
      svg("text", { x: at + 5, y: bottom - 6, style: `fill: ${COLOUR.trip}` }, limit.label),
    );
  }
  for (const point of bestAtEachPlace(scored, (setting) => locate(setting).map(Math.round))) {
    chart.add(
      svg(
        "circle",
        { class: point.setting.safe ? "dot" : "dot unsafe", cx: point.x, cy: point.y, r: 3.5 },
        svg("title", {}, sweep.describe(point.setting)),
      ),
    );
  }
  markSettings(sweep, chart, (setting) =>
    isNumber(along(setting)) ? locate(setting) : [NaN, NaN],
  );
  return [
    chart.element,
    sweep.hasFuses ? chartKey(chart, [swatch(PALETTE[0], "round"), "safe"], [swatch(COLOUR.trip, "ring"), "unsafe"]) : chartKey(chart),
  ];
}
