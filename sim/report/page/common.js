// Elements and numbers. Text from a file only ever becomes a text node, never markup.

// After Okabe and Ito, whose colours stay apart under colour blindness.
const PALETTE = [
  "#0072b2",
  "#d55e00",
  "#009e73",
  "#cc79a7",
  "#b58900",
  "#56b4e9",
  "#332288",
  "#444",
];
const NARROW = matchMedia("(max-width: 600px)").matches; // a phone
const COLOUR = { grey: "#8b95a1", trip: "#c62828", limit: "#e69f00", safe: "#1b7f4b" };

const MOST_VERDICT_LINES = 4; // the rest are folded away

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") {
      element.addEventListener(name, value);
    } else {
      element.setAttribute(name, value);
    }
  }
  element.append(...children.flat(2).filter((child) => child !== null && child !== false));
  return element;
}

// An attribute whose value is a function is an event's listener. Null and false children are skipped.
function html(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

function isNumber(value) {
  return typeof value === "number" && !Number.isNaN(value);
}

function fixed(value, decimals, unit = "") {
  if (!isNumber(value)) return "–";
  const text = value
    .toFixed(decimals)
    .replace(/^-(?=[0.]*$)/, "")
    .replace("-", "−");
  return unit ? `${text} ${unit}` : text;
}

// Rounds to `digits` significant digits, but never within the whole part. Words pass through.
function brief(value, digits = 4) {
  if (typeof value === "string") return value;
  if (!isNumber(value)) return "–";
  if (!Number.isFinite(value)) return value > 0 ? "∞" : "−∞";
  const size = Math.abs(value);
  const rounded =
    size >= 10 ** digits && size < 1e9 ? Math.round(value) : +value.toPrecision(digits);
  return (size >= 1e9 ? rounded.toExponential() : String(rounded)).replace("-", "−");
}

const PREFIXED_UNITS = ["F", "H", "s", "Hz", "Ω", "A", "V"];
const PREFIXES = new Map([[-4, "p"], [-3, "n"], [-2, "µ"], [-1, "m"], [1, "k"], [2, "M"]]);

// As `brief`, but a very small or large quantity gets a prefix and its unit: "47 µF".
function quantity(value, unit, digits = 4) {
  const size = Math.abs(value);
  const awkward = isNumber(value) && (size < 0.01 || size >= 1e4) && PREFIXED_UNITS.includes(unit);
  const usual = Math.floor(Math.log10(size) / 3 + 1e-9);
  const thousands = unit === "F" && usual === -1 ? -2 : usual; // capacitors are sold in µF
  return awkward && PREFIXES.has(thousands)
    ? `${brief(value / 1000 ** thousands, digits)} ${PREFIXES.get(thousands)}${unit}`
    : brief(value, digits);
}

function count(number, noun) {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

function prettyUnit(unit) {
  return (
    new Map([
      ["degC", "°C"],
      ["ohm", "Ω"],
      ["1", ""],
    ]).get(unit) ?? unit
  );
}

function minimumBy(items, key) {
  return items.reduce((best, item) => (key(item) < key(best) ? item : best), items[0]);
}

// The lowest and highest of the finite values; [Infinity, -Infinity] if there is none.
function extent(values) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (Number.isFinite(value)) {
      low = Math.min(low, value);
      high = Math.max(high, value);
    }
  }
  return [low, high];
}

// An extent with room at both ends, which is never empty.
function padded([low, high], fraction) {
  if (low > high) return [0, 1];
  const room =
    fraction * (high > low ? Math.max(high - low, 0.01 * Math.abs(high)) : Math.abs(high)) || 0.5;
  return [low - room, high + room];
}

// Parallel datasets "PREFIX/a", "PREFIX/b" as a list of objects {a, b}.
function rowsOf(group, prefix) {
  const columns = Object.entries(group).filter(([name]) => name.startsWith(prefix));
  return (columns[0]?.[1] ?? []).map((_, row) =>
    Object.fromEntries(columns.map(([name, values]) => [name.slice(prefix.length), values[row]])),
  );
}

function heading(title, facts) {
  document.title = `${title} – ptcsim`;
  return html(
    "header",
    {},
    html("h1", {}, title),
    html(
      "ul",
      { class: "facts" },
      facts.map((fact) => html("li", {}, fact)),
    ),
  );
}

// `mood` is "good", "warning" or "bad".
function verdict(mood, headline, ...details) {
  const lines = details.filter(Boolean).map((line) => html("p", {}, line));
  const rest = lines.length > MOST_VERDICT_LINES + 1 ? lines.splice(MOST_VERDICT_LINES) : [];
  return html(
    "section",
    { class: `verdict ${mood}` },
    html("h2", {}, headline),
    lines,
    rest.length > 0 && html("details", {}, html("summary", {}, `${rest.length} more`), rest),
  );
}

function tiles(figures) {
  return html(
    "dl",
    { class: "tiles" },
    figures.map(([name, value]) => html("div", {}, html("dt", {}, name), html("dd", {}, value))),
  );
}

function card(title, note, ...children) {
  return html(
    "section",
    { class: "card" },
    html("h2", {}, title, note ? html("small", {}, note) : null),
    children,
  );
}

function tableRow(cells, attributes = {}) {
  return html(
    "tr",
    attributes,
    cells.map((cell) => html("td", {}, cell)),
  );
}

// The first column is text and the others are figures. A row is a list of cells, or a <tr>.
function table(headings, rows, style = "") {
  return html(
    "div",
    { class: "scroll" },
    html(
      "table",
      { class: style },
      html(
        "thead",
        {},
        html(
          "tr",
          {},
          headings.map((name) => html("th", {}, name)),
        ),
      ),
      html(
        "tbody",
        {},
        rows.map((row) => (Array.isArray(row) ? tableRow(row) : row)),
      ),
    ),
  );
}

function folded(title, ...children) {
  return html("details", { class: "card" }, html("summary", {}, title), children);
}

function swatch(colour, style = "") {
  return html("i", { class: `swatch ${style}`, style: `color: ${colour}` });
}

function chooser(label, options, chosen, onChoice) {
  const select = html(
    "select",
    { change: () => onChoice(select.value) },
    options.map((option) => html("option", { value: option }, option)),
  );
  select.value = chosen;
  return html("label", {}, label, " ", select);
}
