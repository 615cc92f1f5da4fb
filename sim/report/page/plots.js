// Plots against time that zoom and point together.
//
// A plot is {title, unit, lines, rules, spans, marks, ceiling, tall}:
//   lines    [{label, colour, time, values, dashed, faint}]
//   rules    [{label, colour, value}], level lines that always stay in view
//   spans    [{colour, ranges: [[from, to]], lane}], shaded; in a strip along the top if in a lane
//   marks    [{label, colour, time}]
//   ceiling  larger values are drawn at this height

// The index of the first time that is not before `at`.
function indexAt(time, at) {
  let [low, high] = [0, time.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    [low, high] = time[middle] < at ? [middle + 1, high] : [low, middle];
  }
  return low;
}

// The rows that dygraphs takes. Runs may have different times, so a line has null where it has none.
function mergedRows(lines, ceiling) {
  const times = [...new Set([...new Set(lines.map((line) => line.time))].flat())];
  const rows = new Map(
    times.sort((a, b) => a - b).map((at) => [at, [at, ...lines.map(() => null)]]),
  );
  lines.forEach((line, column) =>
    line.time.forEach((at, k) => {
      const value = Math.min(line.values[k], ceiling);
      rows.get(at)[column + 1] = Number.isFinite(value) ? value : NaN;
    }),
  );
  return [...rows.values()];
}

class Plot {
  constructor(group, parent, spec) {
    Object.assign(this, { group, rules: [], spans: [], marks: [], ceiling: Infinity }, spec);
    this.readouts = this.lines.map(() => html("b"));
    this.cursor = html("div", { class: "cursor" });
    this.labels = html("div", { class: "labels" });
    const canvas = html("div", {
      class: this.tall ? "canvas tall" : "canvas",
      mousemove: (event) => group.point(this.timeAt(event)),
      mouseleave: () => group.point(null),
    });
    const title = html("h3", {}, this.title, this.unit ? html("small", {}, this.unit) : null);
    this.element = html(
      "figure",
      { class: "plot" },
      html(
        "figcaption",
        {},
        title,
        this.lines.map((line, k) => this.key(line, k)),
      ),
      html("div", { class: "frame" }, canvas, this.labels, this.cursor),
    );
    parent.append(this.element);
    this.chart = new Dygraph(canvas, mergedRows(this.lines, this.ceiling), this.options());
  }

  key(line, index) {
    const toggle = () => {
      line.hidden = !line.hidden;
      button.setAttribute("aria-pressed", !line.hidden);
      this.chart.setVisibility(index, !line.hidden);
      this.follow();
    };
    const button = html(
      "button",
      { class: "key", "aria-pressed": true, click: toggle },
      swatch(line.colour, line.dashed ? "dashed" : "line"),
      line.label,
      this.readouts[index],
    );
    return button;
  }

  options() {
    const names = this.lines.map((_, k) => `line${k}`); // dygraphs would treat a label as markup
    const styles = this.lines.map((line) => ({
      color: line.colour,
      strokeWidth: line.faint ? 1 : 1.5,
      strokePattern: line.dashed ? [5, 3] : null,
    }));
    return {
      labels: ["time", ...names],
      series: Object.fromEntries(names.map((name, k) => [name, styles[k]])),
      legend: "never",
      highlightCircleSize: 0,
      connectSeparatedPoints: true,
      gridLineColor: "#c9d0d8",
      axisLineColor: "#c9d0d8",
      axisLabelFontSize: 11,
      rightGap: NARROW ? 4 : 80,
      axes: {
        x: { axisLabelFormatter: (at) => this.group.timeText(at), pixelsPerLabel: NARROW ? 50 : 80 },
        y: {
          axisLabelFormatter: (value) => brief(+value.toFixed(12), 6),
          pixelsPerLabel: 21,
          axisLabelWidth: NARROW ? 36 : 50,
        },
      },
      dateWindow: [...this.group.window],
      valueRange: this.valueRange(),
      interactionModel: { ...Dygraph.defaultInteractionModel, dblclick: () => this.group.reset() },
      underlayCallback: (context, area, chart) => this.annotate(context, area, chart),
      drawCallback: (chart, isFirst) => isFirst || this.group.zoom(chart.xAxisRange()),
    };
  }

  valueRange() {
    if (this.ceiling < Infinity) return [0, 1.04 * this.ceiling];
    const [from, to] = this.group.window;
    const inView = this.lines
      .filter((line) => !line.hidden)
      .flatMap(({ time, values }) =>
        extent(values.subarray(Math.max(indexAt(time, from) - 1, 0), indexAt(time, to) + 1)),
      );
    return padded(extent([...inView, ...this.rules.map((rule) => rule.value)]), 0.08);
  }

  follow() {
    this.chart.updateOptions({ dateWindow: [...this.group.window], valueRange: this.valueRange() });
  }

  // Labels are elements, so that they lie over the lines; a rule's stands in the right margin,
  // or on a phone at the end of its line.
  annotate(context, area, chart) {
    const labels = [];
    const draw = ({ label, colour }, x0, y0, x1, y1, place) => {
      context.strokeStyle = colour;
      context.beginPath();
      context.moveTo(x0, y0);
      context.lineTo(x1, y1);
      context.stroke();
      if (place) labels.push(html("span", { style: `color: ${colour}; ${place}` }, label));
    };
    context.save();
    this.shade(context, area, chart);
    let lastTop = -Infinity;
    for (const rule of [...this.rules].sort((a, b) => b.value - a.value)) {
      const y = Math.round(chart.toDomYCoord(rule.value)) + 0.5;
      lastTop = Math.max(y - 8, lastTop + 13);
      draw(
        rule,
        area.x,
        y,
        area.x + area.w,
        y,
        `${NARROW ? "right: 4" : `left: ${area.x + area.w + 2}`}px; top: ${lastTop}px`,
      );
    }
    let lastEnd = -Infinity;
    for (const mark of this.marks) {
      const x = Math.round(chart.toDomXCoord(mark.time)) + 0.5;
      if (x < area.x || x > area.x + area.w) continue;
      const hasRoom = x > lastEnd;
      lastEnd = hasRoom ? x + 8 + 6.5 * mark.label.length : lastEnd;
      draw(
        mark,
        x,
        area.y,
        x,
        area.y + area.h,
        hasRoom && `left: ${x + 1}px; top: ${area.h - 17}px`,
      );
    }
    context.restore();
    this.labels.replaceChildren(...labels);
  }

  shade(context, area, chart) {
    for (const { colour, ranges, lane } of this.spans) {
      const [top, height] = lane === undefined ? [area.y, area.h] : [area.y + 4 * lane, 3];
      context.fillStyle = colour;
      context.globalAlpha = lane === undefined ? 0.14 : 0.7;
      for (const [from, to] of ranges) {
        const left = chart.toDomXCoord(from);
        context.fillRect(left, top, Math.max(chart.toDomXCoord(to) - left, 1), height);
      }
    }
    context.globalAlpha = 1;
  }

  timeAt(event) {
    return this.chart.toDataXCoord(
      event.clientX - event.currentTarget.getBoundingClientRect().left,
    );
  }

  point(at) {
    this.cursor.style.left = at === null ? "" : `${this.chart.toDomXCoord(at)}px`;
    this.lines.forEach(({ time, values }, k) => {
      const inside = at !== null && at >= time[0];
      this.readouts[k].textContent = inside ? brief(values[indexAt(time, at)], 3) : "";
    });
  }
}

class PlotGroup {
  // `whole` is [from, to] in seconds.
  constructor(whole) {
    this.whole = whole[0] < whole[1] ? whole : padded(whole, 0.1);
    this.window = this.whole;
    this.plots = [];
    this.clock = html("output");
  }

  timeText(at) {
    return this.whole[1] < 0.5 ? `${brief(+(1e3 * at).toFixed(9), 9)} ms` : `${brief(at, 9)} s`;
  }

  add(parent, spec) {
    const lines = spec.lines.filter((line) => line.values?.length);
    if (!lines.length) return null;
    const plot = new Plot(this, parent, { ...spec, lines });
    this.plots.push(plot);
    return plot;
  }

  remove(plots) {
    this.plots = this.plots.filter((plot) => !plots.includes(plot));
    for (const plot of plots.filter(Boolean)) {
      plot.chart.destroy();
      plot.element.remove();
    }
  }

  // Every redraw calls this, those that it causes included; they end at the first line.
  zoom(window) {
    if (window[0] === this.window[0] && window[1] === this.window[1]) return;
    this.window = [...window];
    this.plots.forEach((plot) => plot.follow());
  }

  reset() {
    this.zoom(this.whole);
    this.plots.forEach((plot) => plot.follow());
  }

  scale(factor) {
    const [from, to] = this.window;
    const [middle, half] = [(from + to) / 2, (factor * (to - from)) / 2];
    this.zoom([Math.max(middle - half, this.whole[0]), Math.min(middle + half, this.whole[1])]);
  }

  point(at) {
    const [from, to] = this.window;
    const shown = at !== null && at >= from && at <= to ? at : null;
    const step = 10 ** Math.floor(Math.log10((to - from) / 1000));
    this.clock.textContent = shown === null ? "" : this.timeText(Math.round(shown / step) * step);
    this.plots.forEach((plot) => plot.point(shown));
  }

  controls() {
    return html(
      "span",
      { class: "zoom" },
      this.clock,
      html("button", { click: () => this.scale(0.5), "aria-label": "Zoom in" }, "+"),
      html("button", { click: () => this.scale(2), "aria-label": "Zoom out" }, "−"),
      html("button", { click: () => this.reset() }, "Show all"),
    );
  }
}
