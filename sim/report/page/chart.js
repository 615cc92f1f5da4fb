// Axes in SVG, for what dygraphs cannot draw: spectra, heat maps and scatter plots.

// About `wanted` round values within the range.
function roundTicks([low, high], wanted) {
  const rough = (high - low) / wanted;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((multiple) => multiple * power >= 0.8 * rough);
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length }, (_, k) => ({
    at: (first + k) * step,
    text: brief((first + k) * step, 10),
  }));
}

class Chart {
  // An axis is {title, range: [low, high], ticks}; `ticks`, a list of {at, text}, is optional.
  // Charts that stand above each other line up if they have the same `longestTick`, in characters.
  constructor({ x, y, height, width = NARROW ? 350 : 520, longestTick = 3 }) {
    const yTicks = y.ticks ?? roundTicks(y.range, height / 60);
    const longest = Math.max(longestTick, ...yTicks.map(({ text }) => text.length));
    this.box = {
      left: 34 + 6.5 * Math.min(longest, 16),
      right: width - 20,
      top: 12,
      bottom: height - 44,
    };
    const { left, right, top, bottom } = this.box;
    const scale =
      ([low, high], from, to) =>
      (value) =>
        from + ((value - low) / (high - low)) * (to - from);
    this.x = scale(x.range, left, right);
    this.y = scale(y.range, bottom, top);
    this.element = svg("svg", { class: "chart", viewBox: `0 0 ${width} ${height}` });
    for (const { at, text } of x.ticks ?? roundTicks(x.range, width / 80)) {
      this.add(
        svg("line", { class: "grid", x1: this.x(at), x2: this.x(at), y1: top, y2: bottom + 4 }),
        svg("text", { x: this.x(at), y: bottom + 17, "text-anchor": "middle" }, text),
      );
    }
    for (const { at, text } of yTicks) {
      this.add(
        svg("line", { class: "grid", x1: left - 4, x2: right, y1: this.y(at), y2: this.y(at) }),
        svg("text", { x: left - 7, y: this.y(at) + 4, "text-anchor": "end" }, text),
      );
    }
    this.add(
      svg("text", { class: "axis", x: (left + right) / 2, y: height - 8 }, x.title),
      svg(
        "text",
        { class: "axis", transform: `translate(13 ${(top + bottom) / 2}) rotate(-90)` },
        y.title,
      ),
    );
  }

  add(...elements) {
    this.element.append(...elements);
  }

  contains(x, y) {
    const { left, right, top, bottom } = this.box;
    return x >= left - 1 && x <= right + 1 && y >= top - 1 && y <= bottom + 1;
  }
}
