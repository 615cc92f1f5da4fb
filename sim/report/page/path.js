// Where a robot went on the field, and where it was limited or tripped.

const LEAST_FIELD = 0.5; // m across the picture

function wallsOf(run, load) {
  return ["min_x", "max_x", "min_y", "max_y"].map((name) => run.parameters[`${load}.${name}`]);
}

// Axes of one scale, that hold every path and wall.
function fieldChart(tracks) {
  const ranges = ["x", "y"].map((axis, k) =>
    extent(tracks.flatMap((track) => [...extent(track[axis]), ...track.walls.slice(2 * k, 2 * k + 2)])),
  );
  const axes = (x, y) => ({ x: { title: "x (m)", range: x }, y: { title: "y (m)", range: y }, height: 400 });
  const { box } = new Chart(axes([0, 1], [0, 1]));
  const pixels = [box.right - box.left, box.bottom - box.top];
  const scale = Math.max(
    ...ranges.map(([low, high], k) => (1.12 * Math.max(high - low, LEAST_FIELD)) / pixels[k]),
  );
  const around = ([low, high], k) => [-1, 1].map((side) => (low + high + side * scale * pixels[k]) / 2);
  return new Chart(axes(...ranges.map(around)));
}

function drawWalls(chart, walls) {
  const { left, right, top, bottom } = chart.box;
  const at = (k, scale, otherwise) => (isNumber(walls[k]) ? scale(walls[k]) : otherwise);
  const [x0, x1] = [at(0, chart.x, left), at(1, chart.x, right)];
  const [y0, y1] = [at(2, chart.y, bottom), at(3, chart.y, top)];
  const sides = [`M${x0} ${y0}V${y1}`, `M${x1} ${y0}V${y1}`, `M${x0} ${y0}H${x1}`, `M${x0} ${y1}H${x1}`];
  chart.add(svg("path", { class: "walls", d: sides.filter((_, k) => isNumber(walls[k])).join("") }));
}

function drawTrack(chart, { run, load, time, x, y }, colour) {
  const last = time.length - 1;
  const place = (k) => [chart.x(x[k]), chart.y(y[k])].map((value) => +value.toFixed(1));
  const stretch = ([from, to]) => {
    const [first, end] = [from, to].map((at) => Math.min(indexAt(time, at), last));
    const points = Array.from({ length: end - first + 1 }, (_, k) => place(first + k).join(" "));
    return `M${points[0]}L${points.join("L")}`;
  };
  const motors = run.parts().filter((part) => `loads.${run.parameters[`${part}.load`]}` === load);
  const parts = new Set(motors.flatMap((part) => [part, run.bankOf(part), run.batteryOf(part)]));
  const limited = motors.flatMap((motor) =>
    ["binding", "limiting"].flatMap((name) => run.limitedSpans(motor, name)),
  );
  chart.add(
    svg("path", { class: "limited", d: limited.map(stretch).join(""), stroke: COLOUR.limit }),
    svg("path", { class: "track", d: stretch([time[0], time[last]]), stroke: colour }),
    svg("circle", { class: "mark start", cx: place(0)[0], cy: place(0)[1], r: 4 }),
  );
  for (const event of run.events) {
    const recorded = event.time >= time[0] && event.time <= time[last];
    if (recorded && event.kind === "trip" && parts.has(event.source)) {
      const [cx, cy] = place(indexAt(time, event.time));
      const title = svg("title", {}, `${event.source} tripped at ${fixed(event.time, 2, "s")}`);
      chart.add(svg("circle", { class: "tripped", cx, cy, r: 5, fill: COLOUR.trip }, title));
    }
  }
}

function pathCards(runs) {
  const names = runs.flatMap((run) => Object.keys(run.recording.signals));
  const loads = new Set(names.flatMap((name) => name.match(/^(loads\.[^.]+)\.x$/)?.[1] ?? []));
  return [...loads].flatMap((load) => {
    const tracks = runs
      .map((run) => {
        const [x, y] = ["x", "y"].map((axis) => run.signal(`${load}.${axis}`).values);
        return { run, load, time: run.recording.time, x, y, walls: wallsOf(run, load) };
      })
      .filter((track) => track.x?.length);
    if (!tracks.length) return [];
    const chart = fieldChart(tracks);
    drawWalls(chart, tracks[0].walls);
    tracks.forEach((track) => drawTrack(chart, track, track.run.colour));
    const key = chartKey(
      chart,
      [swatch("#1c2530", "ring"), "start"],
      [swatch(COLOUR.limit), "limited"],
      [swatch(COLOUR.trip, "round"), "tripped"],
    );
    return card("Path", load, html("div", { class: "field" }, chart.element, key));
  });
}
